"""What a property's only surveillance operator typed is decided by an executive."""

import pytest
from django.core.exceptions import PermissionDenied

from compliance.review.findings import actions
from compliance.review.to_do import to_do
from pitaudit.refusals import Refused
from rounds.models import Import
from tests.imports.doors import assert_verified, decide
from tests.play import load_round

PAID_RIGHT = {"hole_cards": "Ks 9d", "net_main": 20}
PAID_SHORT = PAID_RIGHT | {"net_main": 10}


@pytest.fixture
def operator(staff):
    return staff("surveillance")


@pytest.fixture
def boss(staff):
    return staff("executive")


@pytest.fixture
def underpay(casino, operator, boss):
    """The finding that the operator's own correction brought to light."""
    load_round(casino, PAID_RIGHT)
    decide(load_round(casino, PAID_SHORT, door=Import.Door.HAND, by=operator), "replace", boss, reason="Seen")
    return casino.findings.get(current=True, code="underpay")


def titles(user, casino):
    return [item.title for item in to_do(user, casino)]


def test_an_executive_confirms_it_so_that_the_patron_can_be_repaid(casino, underpay, operator, boss, staff, client):
    with pytest.raises(Refused, match="You entered"):
        actions.confirm(underpay, by=operator, revision=0)
    assert [(item.title, item.url) for item in to_do(boss, casino)] == [
        ("Findings to decide", underpay.get_absolute_url())
    ]
    client.force_login(boss)
    assert 'value="confirm"' in client.get(underpay.get_absolute_url()).text
    for revision, act in enumerate((actions.claim, actions.release, actions.confirm, actions.reopen, actions.confirm)):
        act(underpay, by=boss, revision=revision, note="Seen on video")
    assert "Findings to decide" not in titles(boss, casino)
    actions.record_payment(underpay, by=staff("manager"), revision=5)
    assert_verified()


def test_not_if_there_is_a_second_operator(casino, underpay, boss, staff):
    staff("surveillance")
    assert titles(boss, casino) == []
    with pytest.raises(PermissionDenied):
        actions.confirm(underpay, by=boss, revision=0)


def test_not_if_the_executive_is_in_the_pit(casino, underpay, staff):
    with pytest.raises(Refused, match="pit"):
        actions.confirm(underpay, by=staff("executive", "manager"), revision=0)


def test_not_what_the_operator_may_decide(casino, operator, boss, staff):
    load_round(casino, PAID_SHORT, by=operator)
    later = {"round_id": 2, "played_at": "2026-03-16T22:00:00", "hole_cards": "Ks 3d"}
    load_round(casino, PAID_SHORT | later, door=Import.Door.HAND, by=staff("manager"))
    assert titles(boss, casino) == []
    underpays = casino.findings.filter(code="underpay")
    assert len(underpays) == 2
    for finding in underpays:
        with pytest.raises(PermissionDenied):
            actions.confirm(finding, by=boss, revision=0)
