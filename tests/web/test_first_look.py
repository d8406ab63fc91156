"""What a page must say or show at first sight."""

import json
import re
from pathlib import Path

from pitaudit.web.navigation import SECTIONS
from rounds.models import Import
from tests.play import load_round
from tests.tax.desk import Desk
from tests.tax.test_pages import post

UNDERPAID = {"hole_cards": "Ks 9d", "net_main": 10, "dealer": "SIM-D14"}


def page(client, user, path):
    client.force_login(user)
    return client.get(f"/p/riverside/{path}").text


def test_home_brings_the_counts_that_the_first_poll_would(client, casino, staff):
    load_round(casino, UNDERPAID)
    brought = re.search(r'id="work-waiting"[^>]*>(.*?)<', page(client, staff("surveillance"), ""))
    polled = client.get("/p/riverside/live/").json()
    assert polled["counts"]
    assert json.loads(brought[1]) | {"stamp": polled["stamp"]} == polled


def test_messages_name_the_tabs_of_settings_as_the_screen_does():
    tabs = {label for item in SECTIONS["Administration"] for label, _ in item.tabs}
    folders = [
        Path(__file__).parents[2] / name for name in ("compliance/tax", "reports/taxforms", "templates/jackpots")
    ]
    text = "".join(
        path.read_text("utf-8") for folder in folders for kind in ("*.py", "*.html") for path in folder.rglob(kind)
    )
    assert set(re.findall(r"Settings → (\w+)", text)) == {"Tax", "Jackpots"} <= tabs
    assert not re.findall(r"(?:under|in) [A-Z]\w+ settings", text)


def test_a_conflict_says_what_differs_above_the_comparison(client, casino, staff):
    load_round(casino, UNDERPAID)
    incoming = load_round(casino, UNDERPAID | {"hole_cards": "Ks 9h"}, door=Import.Door.HAND, by=staff("manager"))
    text = page(client, staff("surveillance"), f"imports/conflicts/{incoming.pk}/")
    assert re.findall(r'"#part-(\d)">(.*?)</a> differs in: (.*?)\.', text) == [("2", "Seat 1", "Hole cards")]
    assert 'id="part-2"' in text


def test_a_correction_starts_at_its_reason(client, casino, staff):
    text = page(client, staff("surveillance"), f"imports/correct/{load_round(casino, UNDERPAID).pk}/")
    assert 'name="reason"' in re.search(r"<input[^>]* autofocus[^>]*>", text)[0]


def test_lists_keep_an_id_on_one_line(client, casino, staff):
    load_round(casino, UNDERPAID)
    assert re.search(r'class="log-name"><a [^>]*>SIM-D14<', page(client, staff("surveillance"), "rounds/"))


def test_the_hand_over_links_the_round_and_not_the_whole_sentence(client, casino, staff):
    stored = load_round(casino, UNDERPAID | {"ante": 100, "raise_1": 300, "raise_2": 300, "raise_3": 300})
    assert f">{stored}.</a> Seat 1 was paid" in page(client, staff("surveillance"), "cases/hand-over/")


def test_approvals_lists_last_what_the_user_may_not_sign(client, casino, staff):
    desk = Desk(casino, staff)
    desk.record(win_cents=10_000_00)
    for user, first in ((desk.manager, False), (staff("manager"), True)):
        text = page(client, user, "approvals/")
        assert (text.index("Wins recorded without a round") < text.index('class="sign-offs"')) == first


def test_a_void_is_called_one(client, casino, staff):
    desk = Desk(casino, staff)
    client.force_login(desk.manager)
    assert "W-2G no. 2 voids W-2G no. 1." in post(client, desk.issue().get_absolute_url(), "void", reason="Wrong").text


def test_a_time_typed_for_a_rule_change_is_never_passed_over(client, casino, staff):
    admin = staff("administrator")
    for when, goes_on in (("now", False), ("always", False), ("time", True)):
        text = page(client, admin, f"settings/rules/?when={when}&time=2026-03-01T06:00")
        assert ("Save the change" in text, "or clear this time" in text) == (goes_on, not goes_on)


def test_lists_with_sentences_stack_on_a_phone(client, casino, staff):
    observer = staff("surveillance")
    for path in ("findings/", "cases/", "patterns/leads/"):
        assert 'class="card listing stacks"' in page(client, observer, path)
