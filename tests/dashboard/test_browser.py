from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from backoffice.account.middleware import LAST_SEEN
from tests.browser import assert_accessible
from tests.play import load_round
from tests.review.hands import PAYS_2000, TWO_PAIR

WITHIN = {"timeout": 10_000}
NOTE_NOTICES = "window.Notification = class { static permission = 'granted'; static requestPermission() {}"
NOTE_NOTICES += " constructor() { document.body.dataset.noticed = true; } }"


def test_new_work_appears_and_nothing_under_way_is_lost(browse, casino, staff):
    load_round(casino, TWO_PAIR | {"net_main": 35})
    observer = staff("surveillance")
    queue, home = browse(observer), browse(observer)
    home.add_init_script(NOTE_NOTICES)
    home.goto("/p/riverside/")
    home.get_by_role("button", name="Chime").click()
    queue.goto("/p/riverside/findings/")
    queue.locator("[name=chosen]").check()
    note = queue.locator("#bulk [name=note]")
    note.fill("Half a sente")
    for tab in (queue, home):
        expect(tab.locator(".side-link", has_text="Flagged hands")).to_have_text("Flagged hands 1", **WITHIN)

    def last_seen():
        return [cookie["value"] for cookie in queue.context.cookies() if cookie["name"] == LAST_SEEN]

    before, now = last_seen(), (timezone.now() - timedelta(seconds=5)).isoformat()
    load_round(casino, PAYS_2000 | {"round_id": "2", "played_at": now, "net_main": 1000})
    expect(queue.get_by_role("heading", name="Payoffs waiting for verification")).to_be_visible(**WITHIN)
    expect(queue.locator(".finding-cell")).to_have_count(2)
    expect(queue.locator(".side-link", has_text="Approvals")).to_have_text("Approvals 1")
    expect(queue.locator("[name=chosen]")).to_be_checked()
    expect(note).to_have_value("Half a sente")
    expect(note).to_be_focused()
    assert last_seen() == before
    expect(home.locator("#to-do")).to_contain_text("Payoffs to verify", **WITHIN)
    # The page can show new work one poll before it is announced.
    expect(home.locator("body")).to_have_attribute("data-noticed", "true", **WITHIN)


def test_from_the_dashboard_to_its_hands_and_by_search_to_a_player(browse, staff, march):
    tab = browse(staff("executive", office="general_manager"))
    tab.goto("/p/riverside/?by=dealer")
    expect(tab.get_by_role("img", name="Won and lost, by dealer")).to_be_visible()
    assert_accessible(tab)
    tab.get_by_role("link", name="The house lost").click()
    expect(tab.get_by_role("main")).to_contain_text("-$27,060.00")
    tab.get_by_label("Look up anything").fill("P007")
    tab.keyboard.press("Enter")
    tab.get_by_role("link", name="SIM-P007").click()
    expect(tab.get_by_role("heading", level=1)).to_have_text("Player SIM-P007")
    tab.get_by_role("button", name="Dark theme").click()
    tab.set_viewport_size({"width": 390, "height": 800})
    assert_accessible(tab)
    assert tab.evaluate("document.documentElement.scrollWidth") == 390
