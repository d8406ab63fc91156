from datetime import date, timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, transaction
from django.urls import reverse

from compliance.imports.completeness import omissions
from compliance.imports.corrections.withdrawals import withdraw
from compliance.properties import change_rules
from compliance.reaudit.applying import reaudit
from compliance.reaudit.differences import preview
from compliance.trail.models import Entry
from compliance.versions.current import make_current
from pitaudit.refusals import AlreadyChanged, Refused
from reports.exports import to_do as home
from reports.exports.day_review import acknowledgement, digests, review_day
from reports.exports.models import DayReview
from reports.exports.tasks import look_for_reopened_days
from tests.exports.reading import THE_14TH, report
from tests.play import load, load_round, log
from tests.work import work_of

DAY = date(2026, 3, 14)


def review(casino, by, day=DAY, **options):
    seen = {"digest": digests(casino, [day])[day], "acknowledged": acknowledgement(omissions(casino, day, day))}
    return review_day(casino, day, by=by, **seen | options)


def state(casino):
    return report(casino, "days", **THE_14TH)[0]["days"][0]["review"]


def test_a_review_is_sealed_and_on_the_trail_with_its_figures(casino, march, auditor):
    assert state(casino) == "Not reviewed"
    done = review(casino, auditor, note="Agrees with the cage")
    assert state(casino) == "Reviewed"
    assert (done.rounds, done.hands, done.wagered_cents, done.won_cents) == (4, 6, 176_00, -25_041_00)
    entry = Entry.objects.get(action="day.reviewed", by=auditor)
    assert entry.summary.startswith("Reviewed gaming day 2026-03-14: hands 6, wagered $176.00, house win -$25,041.00")
    with pytest.raises(DatabaseError, match="sealed"), transaction.atomic():
        DayReview.objects.update(note="")


def test_a_round_that_arrives_changes_or_is_withdrawn_reopens_its_day(casino, march, auditor, staff):
    review(casino, auditor)
    late = load(casino, log({"round_id": "50"}))
    assert state(casino) == "Reopened"
    review(casino, auditor)
    correction = load_round(casino, {"round_id": "50", "dealer": "D9"})
    assert state(casino) == "Reviewed"  # A conflict changes nothing until it is decided.
    make_current(correction)
    assert state(casino) == "Reopened"
    review(casino, auditor)
    for source in (late, correction.source):
        withdraw(source, by=staff("surveillance"), reason="Test data")
    assert state(casino) == "Reopened"


def test_a_re_audit_reopens_the_day_and_is_listed_as_an_exception(casino, auditor):
    load(casino, log({"board_cards": "5c 6d 7h", "hole_cards": "8s 9d"}))
    review(casino, auditor)
    change_rules(casino, {"paytables": {"main": "PT-FLT-CS-01"}}, effective_at=None, reason="Wrong felt", by=None)
    assert state(casino) == "Reviewed"
    reaudit(casino, DAY, DAY, token=preview(casino, DAY, DAY).token, reason="Wrong felt", by=None)
    assert state(casino) == "Reopened"
    assert [row["outcome"] for row in report(casino, "exceptions", **THE_14TH)[0]["versions"]] == ["Re-audited"]


def test_a_repeat_or_another_days_round_leaves_it_reviewed(casino, march, auditor):
    review(casino, auditor)
    load(casino, march.original.read())
    load(casino, log({"round_id": "50", "played_at": "2026-03-15T06:00:00"}))
    assert state(casino) == "Reviewed"


def test_what_is_refused(casino, march, auditor, staff):
    seen = digests(casino, [DAY])[DAY]
    with pytest.raises(PermissionDenied):
        review(casino, staff("executive", "manager", "surveillance", "administrator"))
    with pytest.raises(Refused, match="has not ended"):
        review(casino, auditor, casino.today())
    load(casino, log({"round_id": "50"}))
    with pytest.raises(AlreadyChanged, match="changed while you were reading"):
        review_day(casino, DAY, digest=seen, by=auditor)
    review(casino, auditor)
    with pytest.raises(AlreadyChanged, match=r"Ada Okafor \(ada\) has already reviewed"):
        review(casino, staff("auditor"))
    assert casino.day_reviews.count() == 1


def test_the_auditor_is_asked_for_days_that_ended_and_days_reopened(casino, auditor, staff, monkeypatch):
    days = [casino.today() - timedelta(days=back) for back in (400, 3, 2, 1, 0)]
    load(casino, log(*({"played_at": f"{day}T12:00:00"} for day in days)))
    (item,) = home.to_do(auditor, casino)
    assert (item.title, item.count) == ("Gaming days to review", 3)
    assert item.url == reverse("exports:day", args=[casino.slug, days[1]])
    assert not home.to_do(staff("manager"), casino)

    for day in days[:-1]:
        review(casino, auditor, day)
    assert not home.to_do(auditor, casino)
    monkeypatch.setattr(home, "CHECKED_AT_ONCE", 2)
    load(casino, log(*({"round_id": "2", "played_at": f"{day}T12:00:00"} for day in (days[0], days[3]))))
    assert home.reopened_days(casino) == [days[3]]
    look_for_reopened_days()
    assert home.reopened_days(casino) == [days[0], days[3]]
    review(casino, auditor, days[0])
    assert [item.title for item in home.to_do(auditor, casino)] == ["Gaming day reopened after review"]


def test_the_day_page_does_the_same_work_however_much_else_is_stored(casino, march, auditor, client):
    def visit():
        assert client.get(reverse("exports:day", args=[casino.slug, DAY])).status_code == 200
        home.to_do(auditor, casino)

    client.force_login(auditor)
    review(casino, auditor)
    visit()
    queries, steps = work_of(visit)
    elsewhere = [f"2026-{month:02}-{day:02}T12:00:00" for month in (1, 4) for day in range(1, 26)]
    load(casino, log(*({"round_id": n, "played_at": at, "net_main": 5} for at in elsewhere for n in range(20))))
    more_queries, more_steps = work_of(visit)
    assert more_queries == queries
    assert more_steps <= steps * 1.05
