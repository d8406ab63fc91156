from datetime import date, timedelta

import pytest
from django.db import connection
from django.http import QueryDict
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from backoffice.dashboard.counted_days import omissions_from_counts
from backoffice.dashboard.forms import ViewForm
from backoffice.search.finding import find
from compliance.cases.actions import CaseDetails, open_case
from compliance.imports.completeness import omissions
from compliance.imports.corrections.withdrawals import withdraw
from compliance.imports.gaps import explain_gap
from compliance.imports.missing_logs import mark_closed
from compliance.properties import add_property
from compliance.review.findings.actions import confirm, record_payment
from compliance.review.signing import sign_off
from compliance.tax.desk.queue import waiting_wins, why_at_desk
from compliance.totals.refreshing import refresh_totals
from pitaudit.accounts.models import Grant
from reports.exports.catalog import REPORTS
from reports.exports.scope import Scope
from rounds.rulesets import read_document
from tests.dashboard.conftest import ZOE
from tests.play import CAPPED_ROYAL, load, load_round, log
from tests.review.hands import PAYS_2000
from tests.tax.desk import Desk
from tests.work import work_of

HOME = "/p/riverside/"
DAY = date(2026, 3, 14)


def seen_by(client, user, url, **query):
    client.force_login(user)
    answer = client.get(url, query)
    assert answer.status_code == 200
    return answer


def reported(casino, days, report, section, column, **only):
    (found,) = (each for each in REPORTS[report].sections_for(Scope(casino, *days, **only)) if each.name == section)
    return [row.cells.get(column) or 0 for row in found.rows()]


@pytest.mark.parametrize("refreshed", [False, True])
def test_the_dashboards_figures_equal_the_reports(client, casino, staff, march, refreshed):
    underpay = casino.findings.get(code="underpay")
    confirm(underpay, by=staff("surveillance"), revision=0, note="Seen.")
    record_payment(underpay, by=staff("manager"), revision=1, amount_cents=10_00, note="In part.")
    now = {"played_at": (timezone.now() - timedelta(seconds=5)).isoformat(), "round_id": "9", "table": "CS-9"}
    today = load_round(casino, PAYS_2000 | now | {"approved_by": "Pat Boss", "verified_by": ""})
    sign_off(today.approvals.get(tier="surveillance"), by=staff("surveillance"))
    desk = Desk(casino, staff)
    desk.issue(desk.win(round_id="55", table="CS-5"))
    if refreshed:
        refresh_totals(casino)
    executive = staff("executive", office="director")

    for last in (DAY, today.gaming_day):
        for by in ("game", "table", "shift", "dealer"):
            page = seen_by(client, executive, HOME, period="year", day=last, by=by).context
            days = (last.replace(month=1, day=1), last)
            for row in (page["whole"], *page["groups"]):
                only = {name: value for name, value in QueryDict(row.links["hands"]).items() if name == by}
                play, counts = row.summary.play, row.summary.counts

                def total(*place, days=days, only=only):
                    return sum(reported(casino, days, *place, **only))

                assert play.wagered_cents == total("hands", "hands", "wagered")
                assert play.won_cents == total("hands", "hands", "won")
                assert play.expected_cents == total("performance", "games", "year_expected_win")
                assert play.mispays == total("mispays", "games", "mispays")
                assert counts["outstanding_cents"] == total("mispays", "games", "outstanding")
                assert row.summary.unreviewed_cents == total("mispays", "games", "open")
                assert play.steps == total("approvals", "tiers", "needed")
                assert row.summary.steps_in_time == total("approvals", "tiers", "met")
                assert 2 * counts["notices"] == len(reported(casino, days, "aggregate-payouts", "notices", "", **only))
        if last == DAY:
            whole = page["whole"].summary
            assert (whole.play.won_cents, whole.counts["outstanding_cents"]) == (-37_040_00, 20_00)
            assert (whole.unreviewed_cents, whole.counts["notices"], whole.counts["forms"]) == (30_00, 1, 1)
            assert whole.counts["omissions"] == len(omissions(casino, date(2026, 3, 13), DAY)) > 0
            ends = [
                reported(casino, days, "performance", "ranges", f"year_expected_win_{end}") for end in ("low", "high")
            ]
            assert [[end] for end in whole.play.normal_range_cents] == ends
    assert page["whole"].summary.counts["signed_in_time"] == 1


def test_a_loss_is_called_one_and_properties_add_up(client, casino, staff, march):
    manager, harbor = staff("manager"), add_property("harbor", read_document("iowa"), name="Harbor")
    Grant.objects.create(user=manager, casino=harbor, role="executive")
    Grant.objects.create(user=manager, casino=add_property("third", read_document("iowa")), role="administrator")
    load(harbor, log({}))
    lost = seen_by(client, manager, HOME)
    assert all(each in lost.text for each in ("The house lost", "-$27,060.00", "fill-lost", "Below the normal range"))
    assert lost.text.index("Needs you now") < lost.text.index("The house lost")
    assert [row.label for row in lost.context["properties"]] == ["Riverside", "Harbor"]
    assert lost.context["all_properties"].summary.play.won_cents == -27_040_00
    assert "The house won" in seen_by(client, manager, HOME, day="2026-03-13").text
    assert "The usual one is shown" in seen_by(client, manager, HOME, day="0001-01-01", by="x", period="y").text
    assert "The house" not in seen_by(client, staff("surveillance"), HOME).text


def test_an_old_day_is_not_shown_as_if_the_logs_were_up_to_date(client, casino, staff, march):
    manager, warning = staff("manager"), "No round is on record after"
    assert warning in seen_by(client, manager, HOME).text
    mark_closed(casino, "", DAY + timedelta(1), casino.today(), by=manager, reason="Flooded.")
    assert warning not in seen_by(client, manager, HOME).text


def test_a_backlog_at_the_tax_desk_takes_no_more_queries(casino):
    def waiting(*numbers):
        load(casino, log(*(CAPPED_ROYAL | {"round_id": each, "player_id": f"P{each}"} for each in numbers)))
        with CaptureQueriesContext(connection) as queries:
            wins = waiting_wins(casino)
        return len(queries), sorted((why_at_desk(win), win.win_cents) for win in wins)

    few, _ = waiting(1)
    assert waiting(2, 3, 4) == (few, [("Capped win", 25_000_00)] * 4)


def test_a_years_pages_do_not_read_its_rounds(client, casino, staff):
    def play(numbers):
        days = [f"2026-{month:02}-10T12:00:00" for month in (1, 2, 3)]
        load(casino, log(*({"round_id": n, "played_at": at, "dealer": "D1"} for at in days for n in numbers)))
        refresh_totals(casino)
        return {page: work_of(lambda page=page: client.get(HOME + page).context["view"]) for page in pages}

    pages = ["?period=year", "?period=year&by=dealer", "dealer/?name=D1", "table/?name=CS-1"]
    client.force_login(staff("executive", office="director"))
    play([1])
    few, many = play([2]), play(range(3, 200))
    for page, (queries, steps) in few.items():
        assert many[page][0] == queries, page
        assert many[page][1] <= steps * 1.1, page


def test_the_expected_win_is_the_same_on_every_tab(client, casino, staff):
    load(casino, log(*({"round_id": number, "dealer": f"D{number}"} for number in range(20))))
    pages = (seen_by(client, staff("manager"), HOME, by=by).context for by in ("game", "dealer"))
    assert len({page["whole"].summary.play for page in pages}) == 1


@pytest.mark.parametrize(
    ("period", "first", "later"),
    [("day", "03-14", "03-15"), ("week", "03-08", "03-21"), ("month", "03-01", "03-31")],
)
def test_periods(casino, period, first, later):
    view = ViewForm({"period": period, "day": DAY}, casino, "day")
    assert (str(view.days[0]), view.days[1], view.later) == (f"2026-{first}", DAY, f"2026-{later}")


def test_stored_counts_give_the_omissions_through_late_logs_and_notes(casino, staff, march):
    days = (date(2026, 3, 10), date(2026, 4, 4))

    def gaps():
        assert omissions_from_counts(casino, *days) == omissions(casino, *days)
        refresh_totals(casino)
        found = omissions(casino, *days)
        assert omissions_from_counts(casino, *days) == found
        return [(each.rounds, each.explained) for each in found if each.kind == "gap"]

    load_round(casino, {"round_id": "A-107", "played_at": "2026-04-02T20:00:00"})
    assert gaps() == [(1, False), (2, False)]
    load_round(casino, {"round_id": "A-105", "played_at": "2026-03-20T20:00:00"})  # Narrows a later day's gap.
    explain_gap(casino, "CS-1", DAY, "A-103", by=staff("surveillance"), reason="Voided.")
    assert gaps() == [(1, True), (1, False)]


def test_the_pages_of_a_dealer_a_player_and_a_table(client, casino, staff, march):
    observer = staff("surveillance")
    open_case(casino, CaseDetails(title="Tips", dealer=ZOE), by=observer)
    casino.leads.create(pattern="short_deck", dealer=ZOE, chart={})

    dealer = seen_by(client, observer, f"{HOME}dealer/", name=ZOE)
    assert dealer.context["whole"].summary.play.won_cents == -70_00
    assert (dealer.context["whole"].summary.mispay_rate, dealer.context["others"].summary.mispay_rate) == (
        "1,000.00",
        "333.34",
    )
    assert [finding.code for finding, _ in dealer.context["findings"]] == ["overpay"]
    assert ("Case 1: Tips" in dealer.text, len(dealer.context["leads"]), "<b>/N" in dealer.text) == (True, 1, False)
    both = seen_by(client, staff("surveillance", "floor_supervisor"), f"{HOME}dealer/", name=ZOE)
    assert both.context["cases"] is both.context["leads"] is None
    pit = seen_by(client, staff("floor_supervisor"), f"{HOME}dealer/", name=ZOE)
    assert (pit.context["cases"], pit.context["leads"], "/reports/" in pit.text) == (None, None, False)
    herself = seen_by(client, staff("surveillance", employee_id=ZOE), f"{HOME}dealer/", name=ZOE)
    assert herself.context["cases"] == herself.context["leads"] == []

    for name, won, mispays in (("SIM-P007", 10_00, 1), ("SIM-P008", 20_00, 0), ("nobody", 0, 0)):
        page = seen_by(client, observer, f"{HOME}player/", name=name).context
        play = page["whole"].summary.play
        assert (play.won_cents, play.mispays, len(page["findings"])) == (won, mispays, mispays)
    assert seen_by(client, observer, f"{HOME}table/", name="CS-2").context["whole"].summary.play.won_cents == -2000_00


@pytest.mark.parametrize("refreshed", [False, True])
def test_search_finds_every_part_of_every_round_id(casino, staff, march, refreshed):

    ids = ["A-100", "A-101", "A-102", "A-104", "7", "Éx9b", "100%", "2026-00345"]
    load(casino, log(*({"round_id": each, "table": "CS-3"} for each in ids[5:])))
    if refreshed:
        refresh_totals(casino)
    user = staff("auditor")
    for part in {each[start:end] for each in ids for end in range(len(each) + 1) for start in range(end)} | {"_"}:
        found = find(user, casino, part.swapcase()).get("Rounds", [])
        assert sorted(match.label.split()[1] for match in found) == sorted(i for i in ids if part.lower() in i.lower())
    assert [match.label for match in find(user, casino, "p007")["Players"]] == ["SIM-P007"]
    assert [match.label for match in find(user, casino, "ZOË")["Dealers"]] == [ZOE]


def test_search_forgets_those_who_were_only_in_a_withdrawn_log(casino, staff):
    observer, stays = staff("surveillance"), {"dealer": "X-stays", "player_id": "X-stays"}
    wrong = load(casino, log(stays, {"round_id": "2", "dealer": "X-goes", "player_id": "X-goes"}))
    refresh_totals(casino)
    load(casino, log(stays | {"played_at": "2026-02-01T20:00:00"}))
    withdraw(wrong, by=observer, reason="Another property's log.")
    refresh_totals(casino)
    found = {title: [match.label for match in matches] for title, matches in find(observer, casino, "x-").items()}
    assert found == {"Dealers": ["X-stays"], "Players": ["X-stays"]}


def test_search_shows_each_person_only_what_they_may_see(client, casino, staff, march):
    open_case(casino, CaseDetails(title="Tips", dealer="D1"), by=staff("surveillance"))
    desk = Desk(casino, staff)
    desk.issue(desk.win(round_id="55"))
    load(add_property("harbor", read_document("iowa")), log({"player_id": "H1"}))
    extra = {
        "floor_supervisor": [],
        "manager": ["Tax forms"],
        "surveillance": ["Cases"],
        "auditor": ["Cases", "Tax forms"],
    }
    for role, more in extra.items():
        kinds = seen_by(client, staff(role), f"{HOME}search/", find="1").context["kinds"]
        assert [title for title, *_ in kinds] == ["Dealers", "Tables", *more, "Rounds"]
    assert "Null characters" in client.get(f"{HOME}search/", {"find": "a\0"}).text
