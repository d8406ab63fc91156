from collections import defaultdict
from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.db.models import Prefetch, Q, QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils.functional import SimpleLazyObject
from django.views.decorators.http import require_POST, require_safe

from compliance.checks.approvals import SURVEILLANCE
from compliance.review.additions import other_steps
from compliance.review.filters import ALL, PlayFilters, QueueFilters, RoundFilters, SigningFilters
from compliance.review.findings import actions
from compliance.review.findings.workflow import Action, describe_changes
from compliance.review.forms import BulkForm, FindingForm, RoundNoteForm, SignForm, VideoRetentionForm
from compliance.review.models import SMALL_CENTS, Approval, Event, Finding
from compliance.review.page.context import NO_PLACE, round_page, round_url
from compliance.review.payoffs import payoffs_of
from compliance.review.queues import (
    approvals_at,
    capped_count,
    count_text,
    filtered,
    findings_asked_for,
    next_after,
    query_with,
    to_verify,
)
from compliance.review.signing import decline, sign_off
from compliance.review.tables import ApprovalTable, FindingTable, RoundTable, VerifyingTable
from compliance.review.tallies import tabs, tallies
from compliance.review.video import set_video_days, video_days
from pitaudit.accounts.roles import Duty
from pitaudit.refusals import Refused
from pitaudit.web.downloads import download
from pitaudit.web.forms import refusals_on
from pitaudit.web.lists import Listing, ListTable, listing
from pitaudit.web.pages import PageRequest, page
from rounds.game.money import dollars
from rounds.models import Hand

VERIFICATIONS_SHOWN = 3
_SEATS = Hand.objects.only("round", "seat", "player_id", "hole_cards", "payoff_cents")
_DONE_IN_BULK = {Action.CLAIM: "Claimed", Action.CONFIRM: "Confirmed", Action.DISMISS: "Dismissed"}


@page(Duty.SEE_PLAY)
def queue(request: PageRequest) -> HttpResponse:
    form = BulkForm(request.POST if request.method == "POST" else None)
    if form.is_bound:
        request.user.require(Duty.REVIEW, request.casino)
    if form.is_valid():
        _act_in_bulk(request, form)
        return redirect(request.get_full_path())

    reviewing, waiting = request.user.may(Duty.REVIEW, request.casino), to_verify(request)
    findings = _with_rounds(findings_asked_for(request.casino, request.GET)).prefetch_related("assignee")
    verifying = VerifyingTable(list(_with_rounds(waiting)[:VERIFICATIONS_SHOWN]), request=request)
    context = {
        "listing": _listing(request, findings, FindingTable, QueueFilters, exclude=() if reviewing else ["chosen"]),
        "tallies": SimpleLazyObject(lambda: tallies(request)),
        "tabs": SimpleLazyObject(lambda: tabs(request)),
        "verifying": verifying,
        "verifying_count": count_text(capped_count(waiting)),
        "verifying_query": query_with(request.GET, page=None, status=None, tier=SURVEILLANCE, tab=None, mine=None),
        "query": query_with(request.GET, page=None),
        "form": form if reviewing else None,
        "small_cents": SMALL_CENTS,
    }
    return render(request, "review/queue.html", context)


@page(Duty.SEE_PLAY)
@require_safe
def approvals(request: PageRequest) -> HttpResponse:
    steps = _with_rounds(approvals_at(request.casino)).prefetch_related("signed_by", "round__ruleset")
    waiting = request.GET.get("status") in (None, "", Approval.Status.WAITING, ALL)
    others = other_steps(request.user, request.casino) if waiting else []
    context = {
        "listing": _listing(request, steps, ApprovalTable, SigningFilters),
        "other_steps": [step for step in others if not step.obstacle],
        "barred_steps": [step for step in others if step.obstacle],  # Listed last, so that the user's work comes first.
        "query": query_with(request.GET),
    }
    return render(request, "review/approvals.html", context)


@page(Duty.SEE_PLAY)
@require_safe
def rounds(request: PageRequest) -> HttpResponse:
    played = request.casino.rounds.current().order_by("-gaming_day", "-played_at", "-pk")
    played = played.prefetch_related(Prefetch("hands", _SEATS), "findings")
    return render(request, "review/rounds.html", {"listing": _listing(request, played, RoundTable, RoundFilters)})


@page(Duty.SEE_PLAY)
@require_safe
def one_round(request: PageRequest, pk: int) -> HttpResponse:
    return round_page(request, get_object_or_404(request.casino.rounds, pk=pk))


@page(Duty.SEE_PLAY)
@require_safe
def next_item(request: PageRequest) -> HttpResponse:
    """Redirect to the item after the one named in the URL, under the list's filters. Skips others' claimed findings."""
    casino = request.casino
    if "approval" in request.GET:
        steps = filtered(SigningFilters, request, approvals_at(casino))
        if step := next_after(steps, _row_named_in_query(request, "approval", casino.approvals.all())):
            return redirect(round_url(request, step.round_id, **NO_PLACE | {"approval": step.pk}))
        return _end_of_list(request, "review:approvals")
    if "finding" not in request.GET:
        step = next_after(to_verify(request), _row_named_in_query(request, "verify", casino.approvals.all()))
        if step and request.user.may(Duty.VERIFY, casino):
            return redirect(round_url(request, step.round_id, **NO_PLACE | {"verify": step.pk}))
    findings = filtered(QueueFilters, request, findings_asked_for(casino, request.GET))
    if request.user.may(Duty.REVIEW, casino) and not request.GET.get("assignee"):
        findings = findings.filter(Q(assignee=None) | Q(assignee=request.user) | ~Q(status=Finding.Status.OPEN))
    if found := next_after(findings, _row_named_in_query(request, "finding", casino.findings.all())):
        return redirect(round_url(request, found.round_id, **NO_PLACE | {"finding": found.pk}))
    return _end_of_list(request, "review:queue")


@page(Duty.SEE_PLAY)
def act(request: PageRequest, pk: int) -> HttpResponse:
    finding = get_object_or_404(request.casino.findings, pk=pk)
    back = redirect(round_url(request, finding.round_id, show=finding.pk))
    if request.method != "POST":
        return back
    form = FindingForm(request.POST, request.FILES)
    if form.is_valid():
        with refusals_on(form):
            event = form.submit(finding, request.user)
            messages.success(request, _outcome(event))
            if (seen := form.cleaned_data["revision"]) < event.revision - 1:
                messages.warning(request, describe_changes(event.finding, seen, event.revision - 1))
            return back
    if request.FILES and "still" not in form.errors:
        form.add_error("still", "The still was not kept. Choose it again.")
    finding.refresh_from_db()
    return round_page(request, request.casino.rounds.get(pk=finding.round_id), form, finding.pk)


@page(Duty.SEE_PLAY)
def note(request: PageRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(request.casino.rounds, pk=pk)
    if request.method != "POST":
        return redirect(round_url(request, pk))
    form = RoundNoteForm(request.POST, seats=stored.hands.values_list("seat", flat=True))
    if form.is_valid():
        with refusals_on(form):
            finding = form.submit(stored, request.user)
            messages.success(request, "Flagged for surveillance." if finding else "Kept with this round.")
            return redirect(round_url(request, pk, **({"show": finding.pk} if finding else {})))
    return round_page(request, stored, note_form=form)


@page(Duty.SEE_PLAY)
@require_POST
def sign(request: PageRequest, pk: int) -> HttpResponse:
    return _answer_step(request, pk, sign_off)


@page(Duty.SEE_PLAY)
@require_POST
def decline_to_sign(request: PageRequest, pk: int) -> HttpResponse:
    return _answer_step(request, pk, decline)


@page(Duty.CONFIGURE)
def settings(request: PageRequest) -> HttpResponse:
    sent = request.POST if request.method == "POST" else None
    form = VideoRetentionForm(sent, initial={"days": video_days(request.casino)})
    if form.is_valid():
        set_video_days(request.casino, form.cleaned_data["days"], by=request.user)
        messages.success(request, "Saved.")
        return redirect(request.path)
    return render(request, "review/settings.html", {"form": form})


@page(Duty.SEE_PLAY)
@require_safe
def still(request: PageRequest, pk: int) -> HttpResponseBase:
    event = get_object_or_404(Event, pk=pk, finding__casino=request.casino, still__isnull=False)
    assert event.still
    return download(event.still.read(), event.still_name)


def _answer_step(request: PageRequest, pk: int, answer: Callable[..., Approval]) -> HttpResponse:
    approval, form = get_object_or_404(request.casino.approvals, pk=pk), SignForm(request.POST)
    if answer is sign_off and "in_list" in request.POST and payoffs_of([approval])[pk].in_doubt:
        messages.warning(request, "Nothing was signed: this hand has come into question. Check it here first.")
        return redirect(round_url(request, approval.round_id, approval=pk, page=None))
    try:
        if not form.is_valid():
            raise Refused(f"The note cannot be kept. {form.errors['note'][0]}")
        step = answer(approval, by=request.user, note=form.cleaned_data["note"])
        done = f"Signed{', late' if step.late else ''}" if step.signed_at else "Declined, and sent to surveillance"
        messages.success(request, f"{done}: {step}, {dollars(step.payoff_cents)}.")
    except Refused as refusal:
        written = form.cleaned_data.get("note")
        messages.error(request, f"{refusal} Your note was: {written}" if written else str(refusal))
    if "in_list" in request.POST:
        return redirect(reverse("review:approvals", args=[request.casino.slug]) + query_with(request.GET))
    return redirect(round_url(request, approval.round_id))


def _listing(
    request: PageRequest, rows: QuerySet[Any], table: type[ListTable], filters: type[PlayFilters], **options: Any
) -> Listing:
    found = listing(request, rows, table, filters, **options)
    assert isinstance(found.filters, PlayFilters)
    found.filters.offer_choices()
    found.table.request = request
    return found


def _with_rounds(rows: QuerySet[Any]) -> QuerySet[Any]:
    """Prefetch rounds and hands rather than join them, so that only those on the page are read."""
    return rows.prefetch_related("round", Prefetch("round__hands", _SEATS))


def _act_in_bulk(request: PageRequest, form: BulkForm) -> None:
    action, chosen = form.cleaned_data["action"], form.cleaned_data["chosen"]
    result = actions.in_bulk(actions.BY_NAME[action], request.casino, chosen, by=request.user, **form.arguments())
    if result.done:
        messages.success(request, f"{_DONE_IN_BULK[action]} {result.done} finding{pluralize(result.done)}.")
    left = defaultdict(list)
    for finding, refusal in result.left:
        left[str(refusal)].append(str(finding.round))
    for reason, where in left.items():
        messages.error(request, f"{'; '.join(where)}: {reason}")


def _outcome(event: Event) -> str:
    message = f"You {event.get_action_display()} this finding."
    if event.status == Finding.Status.OUTSTANDING and event.action in (Action.CONFIRM, Action.PAY, Action.REVERSE):
        return f"{message} {dollars(event.finding.unsettled_cents)} is outstanding."
    return message


def _row_named_in_query(request: PageRequest, name: str, rows: QuerySet[Any]) -> Any:
    pk = request.GET.get(name, "")
    return rows.filter(pk=pk).first() if pk.isascii() and pk.isdigit() and len(pk) < 19 else None


def _end_of_list(request: PageRequest, url_name: str) -> HttpResponse:
    messages.info(request, "You have reached the end of this list.")
    return redirect(reverse(url_name, args=[request.casino.slug]) + query_with(request.GET, **NO_PLACE))
