from urllib.parse import urlsplit

from django.conf import settings as site_settings
from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from compliance.notices import receipts
from compliance.notices.models import Notice, Office
from compliance.notices.statement import cap_terms
from pitaudit.accounts.roles import Duty
from pitaudit.background import run_after_commit
from pitaudit.refusals import Refused
from pitaudit.web.downloads import download
from pitaudit.web.forms import refusals_on
from pitaudit.web.lists import listing
from pitaudit.web.pages import PageRequest, page
from reports.delivery import alerts, outbox
from reports.delivery.filters import NoticeFilters
from reports.delivery.forms import CalculatorForm, HandDeliveryForm, MailServerForm, PreferencesForm, SiteAddressForm
from reports.delivery.issuing import capped_statement, file_name, issued_pdf, supersession_text
from reports.delivery.models import MailServer, Preferences
from reports.delivery.notice_status import has_cap, mail_setup_problems, receipts_of, what_follows
from reports.delivery.preferences import set_preferences
from reports.delivery.server import configuration, trials
from reports.delivery.tables import NoticeTable, SummaryTable, deadline, status_badges
from reports.delivery.tasks import deliver_notices
from rounds.game.cap import pro_rata
from rounds.game.catalog import DEFAULT_GAME, find_game, game_named, games
from rounds.rulebook import RuleBook


@page(Duty.SEE_PLAY)
def notices(request: PageRequest) -> HttpResponse:
    found = Notice.objects.filter(casino=request.casino).with_receipts().order_by("-number")
    context = {
        "listing": listing(request, found, NoticeTable, NoticeFilters),
        "obstacles": has_cap(request.casino) and mail_setup_problems(request.casino),
    }
    return render(request, "delivery/notices.html", context)


@page(Duty.SEE_PLAY)
def notice(request: PageRequest, pk: int) -> HttpResponse:
    found = _notice(request, pk)
    each_office = receipts_of(found)
    office = receipts.office_of(request.user, request.casino)
    signed = any(each.by == request.user for each in found.acknowledgements.all())
    context = {
        "notice": found,
        "said": capped_statement(found),
        "supersession": supersession_text(found),
        "badges": status_badges(found),
        "deadline": deadline(found),
        "receipts": each_office,
        "may_acknowledge": office and not signed and not found.superseded,
        "may_mail": outbox.has_mail_server() and not found.delivered_at and not found.superseded,
        "shown_round": found.round.versions().current().first() or found.round,
    }
    return render(request, "delivery/notice.html", context)


@page(Duty.SEE_PLAY)
def notice_pdf(request: PageRequest, pk: int) -> HttpResponseBase:
    found = _notice(request, pk)
    return download(issued_pdf(found).read(), file_name(found))


@page(Duty.ACKNOWLEDGE)
@require_POST
def acknowledge(request: PageRequest, pk: int) -> HttpResponse:
    found = _notice(request, pk)
    receipts.acknowledge(found, by=request.user)
    messages.success(request, f"You have acknowledged notice {found.number}.")
    return redirect(found)


@page(Duty.MANAGE_SHIFT)
def by_hand(request: PageRequest, pk: int) -> HttpResponse:
    found = _notice(request, pk)
    initial = {}
    if waiting := [each for each in receipts_of(found) if not each.delivered_at]:
        asked = next((each for each in waiting if each.office == request.GET.get("office")), waiting[0])
        initial = {"office": asked.office.value, "recipient": str(asked.holders[0].user) if asked.holders else ""}
    form = HandDeliveryForm(request.POST or None, initial=initial)
    if form.is_valid():
        with refusals_on(form):
            delivery = receipts.deliver_by_hand(found, by=request.user, **form.cleaned_data)
            messages.success(request, f"Delivery to the {delivery.get_office_display()} is on record.")
            return redirect(found)
    return render(request, "delivery/by_hand.html", {"notice": found, "form": form})


@page(Duty.MANAGE_SHIFT)
@require_POST
def mail_now(request: PageRequest, pk: int) -> HttpResponse:
    found = _notice(request, pk)
    outbox.mail_now(found, by=request.user)
    run_after_commit(deliver_notices)
    messages.success(request, "It is about to be mailed. Load this page again to see how that went.")
    return redirect(found)


@page(Duty.SEE_TRAIL)
def summaries(request: PageRequest) -> HttpResponse:
    found = request.casino.day_summaries.prefetch_related("mails__recipient").order_by("-gaming_day")
    return render(request, "delivery/summaries.html", {"listing": listing(request, found, SummaryTable)})


@page(Duty.SEE_TRAIL)
def summary_pdf(request: PageRequest, pk: int) -> HttpResponseBase:
    summary = get_object_or_404(request.casino.day_summaries, pk=pk)
    return download(summary.file.read(), summary.file_name)


@page(Duty.SEE_PLAY)
def calculator(request: PageRequest) -> HttpResponse:
    house = RuleBook(request.casino).at().rules
    game = find_game(request.GET.get("game", "")) or game_named(house.game or DEFAULT_GAME)
    rules = house.for_game(game.name)
    initial = {"cap": rules.cap and rules.cap.at(rules.limits.minimum_cents)}
    form = CalculatorForm(request.GET if "cap" in request.GET else None, initial=initial)
    split = None
    if form.is_valid():
        cap, wins = form.cleaned_data["cap"], form.wins()
        shares = pro_rata(cap, list(wins.values()))
        rows = [(seat, win, share, win - share) for (seat, win), share in zip(wins.items(), shares, strict=True)]
        won, paid = sum(wins.values()), sum(shares)
        split = {"rows": rows, "cap": cap, "won": won, "paid": paid, "cut": won - paid}
    terms = rules.cap and cap_terms(rules.cap, game, rules.limits.minimum_cents)
    context = {"form": form, "split": split, "rules": rules, "game": game, "games": games(), "terms": terms}
    return render(request, "delivery/calculator.html", context)


@page(Duty.CONFIGURE)
def settings(request: PageRequest) -> HttpResponse:
    now = Preferences.of(request.casino)
    form = PreferencesForm(request.POST or None, initial=vars(now) | {"summary": bool(now.summary_from)})
    if form.is_valid():
        set_preferences(request.casino, by=request.user, **form.cleaned_data)
        messages.success(request, "The notice settings are saved.")
        return redirect(request.path)
    holders = receipts.office_holders(request.casino)
    context = {
        "form": form,
        "offices": [(office.label, [each.user for each in holders if each.office == office]) for office in Office],
        "obstacles": mail_setup_problems(request.casino),
        "server": configuration.mail_server(),
        "address": configuration.site_address(),
        "not_working": trials.why_mail_does_not_work(request.casino),
        "failing": [(mail, what_follows(mail)) for mail in trials.failing_mail(request.casino).reverse()[:20]],
        "last_drill_at": trials.last_drill_at(request.casino),
    }
    return render(request, "delivery/settings.html", context)


@page(Duty.CONFIGURE)
def mail_server(request: PageRequest) -> HttpResponse:
    # While mail is off, the stored row still has the other settings, for turning it on again.
    server, by = configuration.mail_server() or MailServer.objects.first() or MailServer(), request.user
    server.sender = site_settings.MAIL_FROM or server.sender
    of_address = "url" in request.POST
    form = MailServerForm(None if of_address else request.POST or None, initial=vars(server) | {"secret": ""})
    if site_settings.MAIL_FROM or site_settings.EMAIL_HOST:
        form.fields["sender"].disabled = True
        form.fields["sender"].help_text = "IT sets this on the server, in PITAUDIT_MAIL_FROM."
    address_form = SiteAddressForm(request.POST if of_address else None, initial={"url": configuration.site_address()})
    if address_form.is_valid():
        with refusals_on(address_form):
            reached_at = urlsplit(request.build_absolute_uri()).hostname or ""
            configuration.set_site_address(address_form.cleaned_data["url"], by=by, reached_at=reached_at)
            messages.success(request, "The address is saved.")
            return redirect(request.path)
    if form.is_valid():
        with refusals_on(form):
            configuration.set_mail_server(form.cleaned_data, form.cleaned_data["secret"], by=by)
            is_on = form.cleaned_data["host"]
            messages.success(request, "The mail server is saved." if is_on else "Mail is turned off.")
            if is_on and "test" in request.POST:
                try:
                    _send_test(request)
                except Refused as refusal:
                    messages.error(request, str(refusal))
                    return redirect(request.path)
            return redirect("delivery:settings", request.casino.slug)
    context = {
        "form": form,
        "address_form": address_form,
        "may_change": configuration.may_set_up_site(by),
        "server_is_fixed": bool(site_settings.EMAIL_HOST),
        "address_is_fixed": bool(site_settings.SITE_URL),
    }
    return render(request, "delivery/mail_server.html", context)


@page(Duty.CONFIGURE)
@require_POST
def trial(request: PageRequest) -> HttpResponse:
    _send_test(request)
    return redirect("delivery:settings", request.casino.slug)


@page(Duty.CONFIGURE)
@require_POST
def drill(request: PageRequest) -> HttpResponse:
    for result in trials.run_drill(request.casino, by=request.user):
        person = result.holder.user
        if result.failure:
            messages.error(request, f"The test notice did not reach {person}. {result.failure}")
        else:
            messages.success(request, f"The mail server took a test notice for {person.email}. Ask if it arrived.")
    return redirect("delivery:settings", request.casino.slug)


@page(Duty.SEE_PLAY)
@require_POST
def high_findings(request: PageRequest) -> HttpResponse:
    wanted = request.POST.get("wanted") == "yes"
    alerts.choose_high_findings(request.casino, wanted, by=request.user)
    messages.success(request, f"You will {'' if wanted else 'no longer '}be mailed High findings at {request.casino}.")
    return redirect("accounts:account")


def _send_test(request: PageRequest) -> None:
    trials.send_test_mail(request.casino, by=request.user)
    messages.success(request, f"The mail server took a test message for {request.user.email}.")


def _notice(request: PageRequest, pk: int) -> Notice:
    return get_object_or_404(Notice.objects.with_receipts(), casino=request.casino, pk=pk)
