"""A week of simulated play at one property, and some of the work that its people would have done by now."""

import io
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import groupby

from django.utils import timezone

from compliance.imports.completeness import omissions
from compliance.imports.missing_logs import mark_closed, missing_logs
from compliance.imports.pipeline.steps import ingest, new_import
from compliance.jackpots.definitions import define_jackpot
from compliance.notices.models import Notice, Office
from compliance.notices.receipts import acknowledge, deliver_by_hand
from compliance.properties import set_table_game
from compliance.review.findings import actions
from compliance.tablelog.inspections import change_decks
from pitaudit.accounts.models import User
from reports.exports.day_review import acknowledgement, digests, review_day
from rounds.game.catalog import DEFAULT_GAME, game_named
from rounds.game.definition import Game
from rounds.game.wagers import JACKPOTS
from rounds.logs import write_log
from rounds.models import Import, Property, Table
from rounds.rulebook import RuleBook
from rounds.simulation import Plan, meters, simulate
from rounds.simulation.plan import HIGH_STAKES

Staff = dict[str, User]
DAYS, TABLES = 7, 3  # The tables are those of Cajun Stud. Each other game has one more.


def play_a_week(
    casino: Property, staff: Staff, seed: int, other_games: Sequence[str] = (), hands: int | None = None
) -> None:
    rules, games = RuleBook(casino).at().rules, (*[DEFAULT_GAME] * TABLES, *other_games)
    tables = [_open_table(casino, game_named(name), number, staff) for number, name in enumerate(games, 1)]
    for wager in JACKPOTS:
        if wager in rules.paytables:
            with_sensor = tables[:TABLES]
            for group in [with_sensor] if wager == meters.LINKED_JACKPOT else [[table] for table in with_sensor]:
                define_jackpot(
                    casino,
                    by=staff["admin"],
                    name="Linked progressive" if len(group) > 1 else f"{group[0]} progressive",
                    kind="progressive",
                    sensor=wager,
                    tables=group,
                    seed_cents=meters.SEED_CENTS[wager],
                    rate=meters.CONTRIBUTION_RATE,
                    fixed_wager_cents=meters.FIXED_WAGER_CENTS,
                    starts_at=casino.clock.start_of(casino.today() - timedelta(days=DAYS)),
                )

    plan = plan_a_week(timezone.now(), seed, games, hands)
    for day, rounds in groupby(simulate(rules, plan), key=lambda played: played.gaming_day):
        log = io.StringIO()
        write_log(list(rounds), log)
        source = new_import(casino, f"simulated-{day}.csv", door=Import.Door.COMMAND, by=None)
        ingest(source, io.BytesIO(log.getvalue().encode()))
        if rules.table_log:
            floor, opening = staff["supervisor"], casino.clock.start_of(day)
            for table in tables[: -1 if day == casino.today() else None]:  # Today one inspection is missing.
                change_decks(table, by=floor, dealer="SIM-D01", supervisor=floor, at=opening, recorded_at=opening)

    _explain_missing_logs(casino, staff)
    _review_older_mispays(casino, staff)
    _deliver_older_notices(casino, staff)
    _review_older_days(casino, staff)


def plan_a_week(end: datetime, seed: int, games: tuple[str, ...], hands: int | None) -> Plan:
    """A few thousand hands must pay for the planted wins, so the stakes are high and the wins few."""
    return Plan(
        end=end,
        days=DAYS,
        hands=hands,
        tables=len(games),
        games=games,
        seed=seed,
        stakes=HIGH_STAKES,
        steady=True,
        few_wins=True,
        patterns=True,
        typical_errors=True,
    )


def _open_table(casino: Property, game: Game, number: int, staff: Staff) -> Table:
    name = f"{game.spellings[0]}-{number}"
    set_table_game(casino, [name], game, first_day=None, by=staff["admin"])
    return casino.tables.get(name=name)


def _explain_missing_logs(casino: Property, staff: Staff) -> None:
    """Mark as closed the year before the week, and any table that the simulator dealt nothing at for a day."""
    first_day, by = casino.rounds.earliest("gaming_day").gaming_day, staff["manager"]
    before = (first_day - timedelta(days=366), first_day - timedelta(days=1))
    mark_closed(casino, "", *before, by=by, reason="Simulated: the casino had not opened.")
    for idle in list(missing_logs(casino, first_day, casino.today())):
        mark_closed(casino, idle.table, idle.gaming_day, idle.gaming_day, by=by, reason="Simulated: no players.")


def _review_older_mispays(casino: Property, staff: Staff) -> None:
    observer = staff["surveillance"]
    underpays = casino.findings.filter(code="underpay", round__game=DEFAULT_GAME)
    for place, finding in enumerate(underpays.order_by("pk")[:6]):
        if place % 3 == 2:
            actions.dismiss(finding, by=observer, revision=0, note="Simulated: video shows the right amount paid.")
            continue
        actions.confirm(finding, by=observer, revision=0, note="Simulated: confirmed on video.")
        if place % 3 == 0:
            finding.refresh_from_db()
            actions.record_payment(finding, by=staff["manager"], revision=finding.revision, note="Simulated: repaid.")


def _deliver_older_notices(casino: Property, staff: Staff) -> None:
    """Deliver and acknowledge the notices of earlier days. Today's, and the latest one's acknowledgement by the
    General Manager, are left for whoever tries the demo."""
    notices = list(Notice.objects.filter(casino=casino, round__gaming_day__lt=casino.today()).order_by("number"))
    for notice in notices:
        at = min(notice.round.played_at + timedelta(minutes=20), timezone.now())
        for office, holder in ((Office.GENERAL_MANAGER, staff["gm"]), (Office.DIRECTOR, staff["director"])):
            deliver_by_hand(notice, by=staff["manager"], office=office, recipient=str(holder), at=at)
            if (notice, office) != (notices[-1], Office.GENERAL_MANAGER):
                acknowledge(notice, by=holder)


def _review_older_days(casino: Property, staff: Staff) -> None:
    """Review the gaming days before yesterday. Yesterday is left for whoever tries the demo."""
    for day, digest in digests(casino, [casino.today() - timedelta(days=ago) for ago in range(2, DAYS)]).items():
        seen = acknowledgement(omissions(casino, day, day))
        review_day(
            casino, day, digest=digest, note="Simulated: figures agreed.", by=staff["auditor"], acknowledged=seen
        )
