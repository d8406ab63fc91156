import re
from pathlib import Path

from playwright.sync_api import expect

from tests.site import Site


def test_the_demo_has_work_waiting_for_each_role_and_leaves_real_data_alone(site, start, chromium):
    site.env["DATABASE_URL"] = "postgresql://127.0.0.1:1/never-touched"
    demo = start(site.command("demo", "--port", 0), site.env)
    folder = Path(demo.says("removes its data").rpartition(" in ")[2])
    address = demo.says("The demo is at").split()[-1]
    passwords = dict(re.findall(r"^  ([a-z]+) +(\S+)", demo.output.read_text(), re.M))
    assert len(set(passwords.values())) == 7

    for username, page, waiting in [
        ("surveillance", "p/washington/patterns/", ["SIM-P007", "SIM-D04", "SIM-D03", "SIM-D02"]),
        ("gm", "p/washington/cases/", ["repeated mispays"]),
        ("admin", "p/iowa/settings/", ["Cajun Stud", "3CP-4", "UTH-5"]),
        ("manager", "p/iowa/tax/", ["Reportable", "Simulated Regular", "Simulated Visitor"]),
        ("manager", "p/iowa/tax/holds/", ["Simulated Winner"]),
        ("gm", "p/iowa/notices/", ["Awaiting acknowledgement"]),
        ("gm", "p/pennsylvania/notices/", ["Not delivered"]),
    ]:
        with chromium.new_context(base_url=address) as context:
            tab = context.new_page()
            tab.goto(page)
            tab.get_by_label("User name").fill(username)
            tab.get_by_label("Password").fill(passwords[username])
            tab.keyboard.press("Enter")
            for words in waiting:  # Visible, since a filter's options have some of the same words.
                shown = tab.locator("main").get_by_text(re.compile(re.escape(words))).filter(visible=True)
                expect(shown.first).to_be_visible(timeout=30_000)

    Site(folder).run("verify")
    demo.popen.terminate()
    demo.popen.wait(60)
    assert not folder.exists()
    assert not site.data_dir.exists()
