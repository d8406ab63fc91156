from datetime import datetime, timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction

from compliance.audits import audit_of
from compliance.notices.models import Notice
from compliance.notices.new_notices import create_withdrawal_notices
from compliance.notices.receipts import acknowledge, deliver_by_hand
from compliance.properties import change_rules
from compliance.reaudit.applying import reaudit
from compliance.reaudit.differences import preview
from compliance.verify.checks import alterations
from compliance.versions.current import retire
from pitaudit.refusals import AlreadyChanged, Refused
from pitaudit.web.to_do_list import gather_to_dos
from reports.delivery.issuing import issued_pdf
from reports.delivery.models import IssuedNotice
from reports.delivery.notice_status import NoticeStatus, status_of, with_status
from rounds.models import StoredFile, StoredRound
from tests.notices.conftest import CENTRAL
from tests.notices.rounds import SPLIT, correct
from tests.pdf.reading import pages
from tests.play import CAPPED_ROYAL, ROYAL, load_round
from tests.tampering import behind_its_back

DAY_ENDS = datetime(2026, 3, 15, 6, tzinfo=CENTRAL)


@pytest.fixture
def notice(clock, casino):
    load_round(casino, *SPLIT)
    return Notice.objects.get()


def latest():
    return Notice.objects.latest("number")


def paper(notice):
    (page,) = pages(issued_pdf(notice).read())
    return page


def hand_to_both(notice, manager, **options):
    for office in ("general_manager", "director"):
        deliver_by_hand(notice, by=manager, office=office, recipient="In person", **options)


def withdraw(stored):
    retire(stored.versions().current(), StoredRound.State.WITHDRAWN)
    create_withdrawal_notices(stored.source.rounds.all())


def test_only_a_capped_round_has_a_notice(notice, casino):
    load_round(casino, ROYAL | {"round_id": "2"})
    load_round(casino, CAPPED_ROYAL | {"round_id": "3"})
    assert list(Notice.objects.order_by("pk").values_list("number", "round__number")) == [(1, "1"), (2, "3")]
    assert notice.due_by == DAY_ENDS


def test_the_pdf_never_changes(notice, casino):
    first = issued_pdf(notice).read()
    casino.name = "Renamed"
    casino.save()
    correct(casino, CAPPED_ROYAL)
    assert issued_pdf(Notice.objects.get(number=1)).read() == first
    with pytest.raises(IntegrityError), transaction.atomic():
        IssuedNotice.objects.update(file=StoredFile.keep(b"other"))


def test_each_office_acknowledges_once_and_nobody_else(notice, staff, general_manager, director):
    with pytest.raises(PermissionDenied):
        acknowledge(notice, by=staff("manager"))
    with pytest.raises(Refused, match="Only the General Manager"):
        acknowledge(notice, by=staff("executive"))
    acknowledge(notice, by=general_manager)
    assert not notice.acknowledged_at
    with pytest.raises(AlreadyChanged):
        acknowledge(notice, by=general_manager)
    acknowledge(notice, by=director)
    assert notice.acknowledged_at


def test_lateness_is_judged_by_when_they_were_told(notice, staff, clock):
    assert not notice.late
    clock.advance(hours=9)
    assert notice.late
    hand_to_both(notice, staff("manager"), at=DAY_ENDS - timedelta(minutes=1))
    assert not notice.late


@pytest.mark.parametrize(("hours", "why"), [(1, "before it happens"), (-2, "before its round")])
def test_a_delivery_at_an_impossible_time_is_refused(notice, staff, clock, hours, why):
    with pytest.raises(Refused, match=why):
        hand_to_both(notice, staff("manager"), at=clock.now + timedelta(hours=hours))


def test_a_correction_supersedes_and_is_due_that_gaming_day(notice, casino, staff, director, clock):
    hand_to_both(notice, staff("manager"))
    clock.advance(days=30)
    correct(casino, CAPPED_ROYAL)
    new = latest()
    assert (new.supersedes, new.historical, new.late) == (notice, False, False)
    assert new.due_by == DAY_ENDS + timedelta(days=30)
    assert "supersedes notice 1, since the record of the round was corrected" in paper(new)
    with pytest.raises(AlreadyChanged, match="notice 2"):
        acknowledge(notice, by=director)


def test_a_correction_buys_no_time_for_a_cap_that_nobody_was_told_of(notice, casino, clock):
    clock.advance(days=1)
    correct(casino, CAPPED_ROYAL)
    assert (latest().due_by, latest().late) == (DAY_ENDS, True)


def test_a_correction_that_removes_the_cap_says_so_once(notice, casino):
    correct(casino, ROYAL)
    correct(casino, ROYAL | {"dealer": "D2"})
    assert (latest().number, latest().kind) == (2, "cap_removed")
    assert "does not reduce any win" in paper(latest())
    assert "500 to 1 $10,000.00" in paper(latest())


def test_a_change_that_the_notice_does_not_mention_issues_none(notice, casino):
    new = correct(casino, *SPLIT, {"board_cards": "Th Jh Qh", "hole_cards": "2c 7d"})
    assert len(audit_of(new).seats) == 4
    assert latest() == notice
    withdraw(new)
    assert (latest().kind, latest().supersedes) == ("withdrawn", notice)


@pytest.mark.parametrize(
    ("changes", "kinds"),
    [
        ({"tiers": {"supervisor": {"over": 110}}}, ["capped"]),
        ({"cap": {"amount": 27_000}}, ["capped", "capped"]),
        ({"cap": "none"}, ["capped", "cap_removed"]),
    ],
)
def test_a_re_audit_supersedes_only_what_it_changes(notice, casino, changes, kinds):
    change_rules(casino, changes, effective_at=None, reason="Wrongly set", by=None)
    days = [notice.round.gaming_day] * 2
    reaudit(casino, *days, token=preview(casino, *days).token, reason="Wrongly set", by=None)
    assert notice.round.versions().count() == 2
    assert [each.kind for each in casino.notices.order_by("number")] == kinds
    assert ("audited again under changed rules" in paper(latest())) == (len(kinds) == 2)


def test_a_withdrawn_round_that_returns_is_notified_again(notice, casino):
    withdraw(notice.round)
    assert "no longer stands" in paper(latest())
    load_round(casino, *SPLIT, name="again.csv")
    assert (latest().number, latest().kind) == (3, "capped")
    assert "on record again" in paper(latest())


def test_correcting_old_play_stays_quiet(clock, casino):
    clock.advance(days=1)
    load_round(casino, *SPLIT, history=True)
    clock.advance(days=365)
    correct(casino, CAPPED_ROYAL)
    assert (latest().number, latest().historical) == (2, True)


def test_the_filter_agrees_with_each_status(notice, casino, staff, executives):
    correct(casino, CAPPED_ROYAL)
    acknowledge(latest(), by=executives[0])
    load_round(casino, CAPPED_ROYAL | {"round_id": "old", "played_at": "2026-03-13T20:00:00"}, history=True)
    load_round(casino, CAPPED_ROYAL | {"round_id": "handed"})
    hand_to_both(latest(), staff("manager"))
    load_round(casino, CAPPED_ROYAL | {"round_id": "signed"})
    for executive in executives:
        acknowledge(latest(), by=executive)
    for number, status in enumerate(["superseded", "undelivered", "historical", "delivered", "acknowledged"], 1):
        (found,) = with_status(Notice.objects.all(), status)
        assert (found.number, status_of(found)) == (number, NoticeStatus(status))


def test_home_pages_ask_the_right_people(notice, casino, staff, director):
    def asked(user):
        return [(item.title, item.due_by) for item in gather_to_dos(user, casino) if item.title.startswith("Notices")]

    manager = staff("manager")
    assert asked(director) == [("Notices to acknowledge", DAY_ENDS)]
    assert asked(manager) == [("Notices not delivered", DAY_ENDS)]
    assert asked(staff("administrator")) == [("Notices cannot be mailed", None)]
    hand_to_both(notice, manager)
    acknowledge(notice, by=director)
    assert asked(director) == asked(manager) == []


def test_a_notice_that_was_delivered_in_time_is_never_called_late(notice, clock, casino, staff, director):
    def deadlines():
        return [item.due_by for item in gather_to_dos(director, casino) if item.title == "Notices to acknowledge"]

    hand_to_both(notice, staff("manager"))
    assert deadlines() == [DAY_ENDS]
    clock.now = DAY_ENDS + timedelta(hours=1)
    assert deadlines() == [None]


def test_notices_and_their_receipts_verify(clock, casino, staff, director):
    load_round(casino, *SPLIT)
    issued_pdf(latest())
    hand_to_both(latest(), staff("manager"))
    acknowledge(latest(), by=director)
    load_round(casino, CAPPED_ROYAL | {"round_id": "2"})
    assert list(alterations()) == []
    with behind_its_back():
        Notice.objects.filter(number=1).update(due_by=DAY_ENDS + timedelta(days=1))
    assert "notice" in " ".join(alterations()).lower()
