"""What a page must say or show at first sight."""

import json
import re
from pathlib import Path

from pitaudit.web.navigation import SECTIONS
from rounds.models import Import
from tests.play import load_round

UNDERPAID = {"hole_cards": "Ks 9d", "net_main": 10, "dealer": "SIM-D14"}


def page(client, user, path):
    client.force_login(user)
    return client.get(f"/p/riverside/{path}").text


def test_home_brings_the_counts_that_the_first_poll_would(client, casino, staff):
    load_round(casino, UNDERPAID)
    brought = re.search(r'id="side-counts"[^>]*>(.*?)<', page(client, staff("surveillance"), ""))
    assert json.loads(brought[1]) == client.get("/p/riverside/live/").json()["counts"] != {}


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
