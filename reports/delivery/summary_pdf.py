"""The end-of-day summary as a PDF. It goes by mail, so it names no player."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, datetime

from django.db.models import Q, Sum
from reportlab.platypus import Flowable, KeepTogether, Table

from compliance.checks.findings import MISPAYS
from compliance.imports.completeness import omissions
from compliance.notices.dates import day_in_words, moment_in_words
from compliance.notices.models import Notice
from compliance.review.kinds import finding_labels
from compliance.review.models import Approval, Finding
from compliance.tablelog.inspections import uninspected
from compliance.totals.reading import total, totals
from compliance.trail.models import Entry
from reports.charts.drawings import WIDTH, mispay_chart, results_chart
from reports.charts.series import Timeline
from reports.delivery.notice_status import status_of
from reports.finding_counts import count_findings
from reports.pdf.blocks import SMALL, Bold, facts, heading, letterhead, prepared_and_reviewed, table, text
from reports.pdf.document import render
from rounds.batches import batched
from rounds.game.catalog import game_named
from rounds.game.money import dollars
from rounds.game.wagers import MAIN, TOKE
from rounds.models import Property, StoredRound

_CHART_POINTS, _TABLES_A_CHART = 245, 20


def day_summary(casino: Property, day: date, trail_head: Entry, now: datetime) -> bytes:
    made = moment_in_words(now.astimezone(casino.clock.zone))
    blocks = [
        letterhead(casino.name, "End-of-Day Summary", day_in_words(day)),
        text(Bold("To:"), "the General Manager and the Director of Table Games"),
        text(f"The gaming day as it was on record on {made}. Rounds that arrive later are not in it."),
        *_play(casino, day),
        *_results(casino, day),
        *_missing(casino, day),
        *_notices(casino, day),
        *_findings(casino, day),
        *_waiting(casino, day),
        KeepTogether([*_trail(trail_head), prepared_and_reviewed("Pitaudit, from the records")]),
    ]
    title = f"End-of-day summary, {casino}, {day}"
    return render(blocks, title=title, footer=f"{title}. Prepared with Pitaudit.")


def _play(casino: Property, day: date) -> Iterator[Flowable]:
    sums: defaultdict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for (game, name, wager), each in totals(casino, day, day, ["game", "table", "wager"]).items():
        if wager != TOKE:
            stakes = {"main" if wager == MAIN else "side": each.wagered_cents}
            sums[game_named(game).title, name].update(stakes, rounds=each.rounds, hands=each.hands)
    yield heading("Play")
    if not sums:
        yield text("No rounds are on record for this gaming day.")
        return

    def figures(each: Counter[str]) -> list[str]:
        return [f"{each['rounds']:,}", f"{each['hands']:,}", dollars(each["main"]), dollars(each["side"])]

    yield table(
        ["Game", "Table", "Rounds", "Hands", "Main wagers", "Side wagers"],
        [[*names, *figures(sums[names])] for names in sorted(sums)],
        widths=[3, 2, 1, 1, 2, 2],
        figures=range(2, 6),
        total=["Total", "", *figures(sum(sums.values(), Counter()))],
    )
    yield text("Tokes, and wagers returned unplayed, as on a misdeal, are left out.", style=SMALL)


def _results(casino: Property, day: date) -> Iterator[Flowable]:
    """The dashboard's charts of the day."""
    if not (whole := total(casino, day, day)).hands:
        return
    normal, timeline = whole.normal_range_cents, Timeline.of(day, day)
    yield heading("Won and lost")
    yield facts(
        [
            ("The house lost" if whole.won_cents < 0 else "The house won", dollars(whole.won_cents)),
            (
                "Expected win, where the edge is known" if whole.without_edge_cents else "Expected win",
                dollars(whole.expected_cents),
            ),
            ("Normal range", " to ".join(map(dollars, normal)) if normal else "Not known"),
        ],
        across=3,
    )
    by_day = {each: play for (each,), play in totals(casino, *timeline, [timeline.step]).items()}
    days = [(each.label, each.play) for each in timeline.intervals(by_day)]
    tables = sorted((name, play) for (name,), play in totals(casino, day, day, ["table"]).items())
    for rows, upright in ((days, True), *((some, False) for some in batched(tables, _TABLES_A_CHART))):
        checked = any(play.checked for _, play in rows)
        charts = [draw(rows, upright=upright) for draw in (results_chart, mispay_chart)[: 1 + checked]]
        for chart in charts:
            chart.renderScale = _CHART_POINTS / WIDTH
        yield Table([charts], hAlign="LEFT")


def _notices(casino: Property, day: date) -> Iterator[Flowable]:
    during = Q(created_at__gte=casino.clock.start_of(day), created_at__lt=casino.clock.end_of(day), historical=False)
    notices = Notice.objects.filter(Q(round__gaming_day=day) | during, casino=casino).with_receipts().order_by("number")
    rows = [
        [
            *(str(each.number), each.get_kind_display(), each.round.table, each.round.number, each.round.game_title),
            status_of(each).label + (", late" if each.late else ""),
        ]
        for each in notices
    ]
    yield heading("Notices")
    yield (
        table(["Notice", "About", "Table", "Round", "Game", "Status"], rows, widths=[1.2, 3, 1.5, 1.5, 3, 3])
        if rows
        else text("None.")
    )


def _findings(casino: Property, day: date) -> Iterator[Flowable]:
    findings = Finding.objects.filter(casino=casino, gaming_day=day, current=True)
    standing = ~Q(status__in=[Finding.Status.DISMISSED, Finding.Status.HELD, Finding.Status.WITHHELD])
    kinds = count_findings(findings, "code", mispaid=Sum("amount_cents", filter=standing & Q(code__in=MISPAYS)))
    rows = [
        [
            *(finding_labels()[kind["code"]], f"{kind['findings']:,}", f"{kind['unresolved']:,}"),
            dollars(kind["mispaid"]) if kind["mispaid"] else "",
        ]
        for kind in kinds.order_by("-findings", "code")
    ]
    yield heading("Findings")
    header = ["Kind", "Found", "Unresolved", "Mispaid, unless dismissed"]
    yield table(header, rows, widths=[4, 1, 1.5, 2.5], figures=range(1, 4)) if rows else text("None.")


def _missing(casino: Property, day: date) -> Iterator[Flowable]:
    """What the day's record lacks. Details and explanations are left out, since free text might name a player."""
    kinds = defaultdict(list)
    for each in omissions(casino, day, day):
        kinds[each.label].append(each)
    rows = [
        [
            *(label, ", ".join(sorted({each.table for each in same} - {""}))),
            f"{rounds:,}" if (rounds := sum(each.rounds or 0 for each in same)) else "",
            *(f"{len(same):,}", f"{sum(not each.explained for each in same):,}"),
        ]
        for label, same in kinds.items()
    ]
    yield heading("Missing from the record")
    header = ["Kind", "Tables", "Rounds", "Items", "Unexplained"]
    yield table(header, rows, widths=[3, 4, 1, 1, 1.5], figures=range(2, 5)) if rows else text("None known.")


def _waiting(casino: Property, day: date) -> Iterator[Flowable]:
    unsigned = Approval.objects.filter(casino=casino, gaming_day=day, current=True, status=Approval.Status.WAITING)
    conflicts = casino.rounds.filter(gaming_day=day, state=StoredRound.State.CONFLICT)
    pairs = [("Sign-offs waiting", f"{unsigned.count():,}"), ("Conflicting rounds", f"{conflicts.count():,}")]
    if lapses := uninspected(casino, day, day):
        faults = (f"{each.table}: {each.fault.lower() if each.inspected_at else 'not logged'}" for each in lapses)
        pairs.append(("Deck inspections", ", ".join(faults)))
    yield heading("Still to be done")
    yield facts(pairs, across=3)


def _trail(last: Entry) -> Iterator[Flowable]:
    yield heading("Head of the audit trail")
    yield text(Bold(f"Entry {last.pk}"), f"has the digest {last.digest}")
    yield text(
        "Keep this page outside Pitaudit. Should the trail ever lack this entry, or give it another digest, "
        "its end has been cut off or rewritten. To check:",
        style=SMALL,
    )
    yield text(f"pitaudit verify --head {last.pk}:{last.digest[:16]}", style=SMALL)
