"""What a release's stored data holds: a small demo, and the kinds of record that the demo lacks."""

import io
from datetime import timedelta

from django.utils import timezone
from django_otp.oath import totp
from msgspec.structs import replace

from backoffice.account.credentials import add_second_factor, add_token
from backoffice.demo.build_site import build
from compliance.cases.actions import CaseDetails, add_note, open_case
from compliance.imports.corrections.conflicts import resolve, waiting_conflicts
from compliance.imports.corrections.retyping import correct_round
from compliance.imports.corrections.withdrawals import withdraw
from compliance.imports.gaps import explain_gap
from compliance.imports.incomplete_imports import explain_import
from compliance.imports.profiles import save_profile
from compliance.jackpots.adjustments import adjust_meter
from compliance.patterns.actions import claim_lead
from compliance.properties import change_rules
from compliance.reaudit.applying import reaudit
from compliance.reaudit.differences import preview
from compliance.review.findings.actions import close_escalation, escalate
from compliance.review.findings.by_hand import flag_round, note_round
from compliance.review.signing import sign_off
from compliance.review.video import set_video_days
from compliance.tablelog.inspections import answer_inspection, change_decks
from compliance.tablelog.limits import change_limits
from compliance.tax.desk.closures import close_win
from compliance.tax.desk.issuing import open_forms
from compliance.tax.desk.recorded_wins import record_win
from compliance.tax.desk.scans import attach_scan
from compliance.tax.models import RecordedWin, TaxForm
from pitaudit.accounts.models import User
from reports.delivery.alerts import choose_high_findings, queue_alerts
from reports.delivery.preferences import set_preferences
from reports.delivery.server.configuration import SERVER_FIELDS, set_mail_server, set_site_address
from reports.delivery.tasks import deliver_notices, summarise_days
from reports.taxforms.filing import prepare_filing
from reports.taxforms.year_end import Batch
from rounds.logs import Profile
from rounds.models import Property
from tests.patterns.stored import collusion, search, store
from tests.play import CAPPED_ROYAL, audit, load, load_round, log
from tests.releases.secrets import AUTHENTICATOR_KEY, MAIL_PASSWORD, SCAN
from tests.tax.desk import LUCKY_LADIES


def fill():
    build({"iowa": 300, "pennsylvania": 300, "washington": 600})
    casino, staff = Property.objects.get(slug="iowa"), User.objects.in_bulk(field_name="username")
    for add in (corrections, omissions, surveillance, pit, tax_desk, mail_and_accounts):
        add(casino, staff)


def corrections(casino, staff):
    observer = staff["surveillance"]
    first = load_round(casino, CAPPED_ROYAL)
    sign_off(first.approvals.get(tier="supervisor"), by=staff["supervisor"])
    second = load_round(casino, CAPPED_ROYAL | {"seat": 2, "hole_cards": "9h 8h"})
    resolve(waiting_conflicts(casino).get(pk=second.pk), "merge", against=first.pk, by=observer, reason="Cut in two")
    withdraw(load_round(casino, {"round_id": 2}).source, by=observer, reason="Loaded by mistake")
    third = {"round_id": 3, "hole_cards": "2s 8s", "net_main": 30}
    day, table = load_round(casino, third).gaming_day, casino.tables.get(name="CS-1")
    change_rules(
        casino, {"paytables": {"main": "PT-FLT-CS-01"}}, effective_at=None, reason="Felt", by=None, table=table
    )
    reaudit(casino, day, day, token=preview(casino, day, day).token, reason="Settings fix", by=observer)
    load(casino, log(third), name="again.csv")
    retyped = audit({"round_id": 4, "hole_cards": "2s 8s"}).round
    correct_round(load_round(casino, {"round_id": 4}), retyped, by=observer, reason="A card was misread")


def omissions(casino, staff):
    observer = staff["surveillance"]
    source = load(
        casino, log({"round_id": 5, "ante": "five"}, {"round_id": 6, "board_cards": "4c 7d Qh"}), skip_bad_rounds=True
    )
    explain_import(source, "skipped", by=observer, reason="The reader failed")
    explain_gap(casino, "CS-1", source.rounds.get().gaming_day, "5", by=observer, reason="The reader failed")
    save_profile(casino, "Pit system", Profile(), ["round"], by=observer)


def surveillance(casino, staff):
    observer, disputed = staff["surveillance"], casino.rounds.current().latest("pk")
    set_video_days(casino, 14, by=staff["admin"])
    note_round(disputed, by=observer, note="The patron spoke to the floor", video="Camera 12")
    finding = flag_round(disputed, by=staff["supervisor"], kind="dispute", note="The patron says it was a pair")
    raised = escalate(finding, by=observer, revision=finding.revision, note="For the General Manager")
    close_escalation(finding, by=staff["gm"], revision=raised.revision, note="Seen")
    now = timezone.now()
    store(
        casino,
        [replace(each, table="CS-9", played_at=now - timedelta(minutes=100 - n)) for n, each in enumerate(collusion())],
    )
    search(casino)
    claim_lead(lead := casino.leads.get(player_id="P0"), by=observer)
    case = open_case(casino, CaseDetails("Overpays to one player", player_id="P0"), by=observer, evidence=lead)
    add_note(case, "The dealer's statement", by=observer, file=io.BytesIO(b"A simulated statement"))


def pit(casino, staff):
    manager, table = staff["manager"], casino.tables.get(name="CS-1")
    own_odds = {"paytable": {"HOUSE-1": {"kind": "trips", "pays": {"royal_flush": "60 to 1", "flush": "7 to 1"}}}}
    ultimate = {"games": {"ultimate_texas_holdem": {"paytables": {"trips": "HOUSE-1"}, "cap": "none"}}}
    change_rules(casino, own_odds | ultimate, effective_at=timezone.now(), reason="New felt", by=staff["admin"])
    change_limits(table, by=manager, minimum_cents=10_00, maximum_cents=100_00)
    change = change_decks(table, by=manager, dealer="SIM-D01", supervisor=staff["supervisor"])
    answer_inspection(change, by=staff["supervisor"], confirmed=True)
    jackpot = Property.objects.get(slug="washington").jackpots.earliest("pk")
    adjust_meter(jackpot, by=manager, kind="correction", amount_cents=1_00, reason="The meter was a dollar short")


def tax_desk(casino, staff):
    manager = staff["manager"]
    small = LUCKY_LADIES | {"played_at": timezone.now() - timedelta(hours=1), "win_cents": 2_500_00}
    win = record_win(RecordedWin(casino=casino, called_out=False, **small), by=manager)
    attach_scan(win, io.BytesIO(SCAN), kind="slip", by=manager)
    close_win(win.reloaded(), residence="us", reason="Under 300 to 1", paid_by="cash", by=manager)
    open_forms(TaxForm.objects.standing().filter(casino=casino)[:1], by=manager)
    prepare_filing(casino, casino.today().year, Batch("W-2G", corrections=False), by=manager)


def mail_and_accounts(casino, staff):
    admin, observer = staff["admin"], staff["surveillance"]
    add_token(observer, "Simulated feed", by=None, days=90)
    add_second_factor(staff["auditor"], AUTHENTICATOR_KEY.hex(), f"{totp(AUTHENTICATOR_KEY):06}")
    choose_high_findings(casino, True, by=observer)
    set_preferences(casino, by=admin, remind_minutes=60, summary=True, summary_wait_minutes=0)
    deliver_notices()
    summarise_days()
    # Last, so that nothing is sent to it.
    server = {"host": "mail.invalid", "port": 587, "security": "starttls", "sender": "audit@example.com"}
    set_mail_server(dict.fromkeys(SERVER_FIELDS, "") | server | {"username": "audit"}, MAIL_PASSWORD, by=admin)
    set_site_address("https://audit.invalid", by=admin)
    flag_round(casino.rounds.current().latest("pk"), by=staff["manager"], kind="dispute", note="Loud", severity="high")
    queue_alerts(casino)
