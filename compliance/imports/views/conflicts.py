"""Pages for listing, comparing and deciding conflicts."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.utils import timezone
from django.views.decorators.http import require_POST

from compliance.audits import audit_of
from compliance.checks.audit import audit_round
from compliance.differences import is_outdated
from compliance.imports.column_labels import blank_meaning, is_amount
from compliance.imports.corrections.comparison import ComparedCell, Comparison
from compliance.imports.corrections.conflicts import (
    may_decide,
    obstacle_to_deciding,
    require_decider,
    resolve,
    resolve_all,
    waiting_conflicts,
)
from compliance.imports.entry.seat_summary import SeatSummary, seat_summaries
from compliance.imports.filters import ConflictFilters
from compliance.imports.forms import DecisionForm, ReasonForm
from compliance.imports.models import Decision
from compliance.imports.tables import ConflictTable, import_url
from pitaudit.accounts.roles import Duty
from pitaudit.refusals import Refused
from pitaudit.web import lists
from pitaudit.web.forms import refusals_on
from pitaudit.web.pages import PageRequest, page
from pitaudit.web.templatetags import kit
from rounds.game.catalog import game_named
from rounds.game.money import parse_dollars
from rounds.game.play import MISDEAL_REASONS
from rounds.models import StoredRound
from rounds.rulebook import RuleBook

_CHOICE = "take-"


@dataclass(frozen=True, slots=True)
class ComparisonRow:
    """One line of the side-by-side comparison of two versions."""

    label: str
    stored: str
    incoming: str
    differs: bool
    field: str = ""  # The name of the form field, if a merge must choose a side here.
    chosen: str = ""
    due: bool = False  # The line shows an audit result, not a cell of the log.


@page(Duty.SEE_PLAY)
def conflicts(request: PageRequest) -> HttpResponse:
    rounds = (
        waiting_conflicts(request.casino).select_related("casino").prefetch_related("source__casino").order_by("pk")
    )
    decisions = Decision.objects.filter(incoming__casino=request.casino).select_related("incoming").order_by("-pk")
    context = {"listing": lists.listing(request, rounds, ConflictTable, ConflictFilters), "decisions": decisions[:10]}
    return render(request, "imports/conflicts.html", context)


@page(Duty.SEE_PLAY)
def conflict(request: PageRequest, pk: int) -> HttpResponse:
    return _show(request, get_object_or_404(request.casino.rounds, pk=pk), None)


@page(Duty.SEE_PLAY)
@require_POST
def decide(request: PageRequest, pk: int) -> HttpResponse:
    incoming, form = get_object_or_404(request.casino.rounds, pk=pk), DecisionForm(request.POST)
    require_decider(request.user, incoming)
    if form.is_valid():
        with refusals_on(form):
            decision = resolve(incoming, by=request.user, choices=_choices(request), **form.cleaned_data)
            messages.success(request, f"{decision.get_action_display()}: {decision.result}.")
            if is_outdated(decision.result, audit_of(decision.result)):
                messages.warning(request, "It was judged under settings that have since changed. Re-audit its day.")
                return redirect(decision.result)
            if following := waiting_conflicts(request.casino).filter(pk__gt=pk).order_by("pk").first():
                return redirect("imports:conflict", request.casino.slug, following.pk)
            return redirect("imports:conflicts", request.casino.slug)
    return _show(request, incoming, form)


@page(Duty.REVIEW)
@require_POST
def decide_all(request: PageRequest, pk: int) -> HttpResponse:
    source = get_object_or_404(request.casino.imports, pk=pk)
    count = resolve_all(source, request.POST.get("action", ""), by=request.user, reason=ReasonForm(request.POST).text())
    messages.success(request, f"Decided {count:,} conflict{pluralize(count)}.")
    return redirect(import_url(source))


@page(Duty.SEE_PLAY)
@require_POST
def merge_preview(request: PageRequest, pk: int) -> HttpResponse:
    incoming = get_object_or_404(request.casino.rounds, pk=pk)
    require_decider(request.user, incoming)
    comparison = Comparison(get_object_or_404(incoming.versions().current()), incoming)
    return render(request, "imports/merge_preview.html", _merge_context(comparison, _choices(request)))


def _show(request: PageRequest, incoming: StoredRound, form: DecisionForm | None) -> HttpResponse:
    undecided = incoming.state == StoredRound.State.CONFLICT
    decision = None if undecided else incoming.decisions.order_by("pk").last()
    stored = decision.stored if decision else incoming.versions().current().exclude(pk=incoming.pk).first()
    if not stored or not (undecided or decision):
        messages.info(request, "This version of the round is not waiting for a decision.")
        return redirect(incoming)
    comparison, is_reviewer = Comparison(stored, incoming), undecided and may_decide(request.user, incoming)
    obstacle = obstacle_to_deciding(request.user, incoming) if is_reviewer else ""
    deciding = is_reviewer and not obstacle
    choices, form = _choices(request), form or DecisionForm()
    if not comparison.could_be_two_rounds:
        form.leave_out(Decision.Action.KEEP_BOTH)
    sections = list(_sections(comparison, choices))
    context = {
        "comparison": comparison,
        "sections": sections,
        "differences": [(title, [row.label for row in rows if row.differs]) for title, rows in sections],
        "decision": decision,
        "form": form,
        "obstacle": obstacle,
        "may_decide": deciding,
    }
    return render(request, "imports/conflict.html", context | (_merge_context(comparison, choices) if deciding else {}))


def _choices(request: PageRequest) -> dict[str, str]:
    return {name.removeprefix(_CHOICE): request.POST.get(name, "") for name in request.POST if name.startswith(_CHOICE)}


def _merge_context(comparison: Comparison, choices: Mapping[str, str]) -> dict[str, object]:
    try:
        played = comparison.merged(choices)
    except Refused as refusal:
        return {"cannot_merge": str(refusal)}
    audit = audit_round(played, RuleBook(comparison.stored.casino).at(played.table, played.played_at).rules)
    return {"audit": audit, "dues": seat_summaries(audit)}


def _sections(comparison: Comparison, choices: Mapping[str, str]) -> Iterator[tuple[str, list[ComparisonRow]]]:
    dues = [{seat.audited.seat.number: seat for seat in seat_summaries(audit)} for audit in comparison.audits]
    for seat in dict.fromkeys(cell.seat for cell in comparison.cells):
        rows = [
            ComparisonRow(
                "Seat played" if cell.column == "seat" else cell.label,
                _cell_text(cell, cell.stored),
                _cell_text(cell, cell.incoming),
                cell.differs,
                _CHOICE + cell.key if cell.choosable else "",
                choices.get(cell.key, cell.suggested),
            )
            for cell in comparison.cells
            if cell.seat == seat and _worth_a_row(cell)
        ]
        if seat:
            rows += _due_rows(*(by_seat.get(seat) for by_seat in dues))
        elif comparison.stored.winnings_only != comparison.incoming.winnings_only:
            kinds = ("Winnings only" if played.winnings_only else "Net" for played in comparison.rounds)
            rows.append(ComparisonRow("Results are", next(kinds), next(kinds), differs=True))
        yield f"Seat {seat}" if seat else "The round", rows


def _worth_a_row(cell: ComparedCell) -> bool:
    return cell.choosable or (cell.column != "seat" and bool(cell.stored or cell.incoming))


def _due_rows(stored: SeatSummary | None, incoming: SeatSummary | None) -> list[ComparisonRow]:
    left, right = (
        {
            **{f"{wager} due": kit.money(cents) for wager, cents in dues.wagers.items()},
            **({"Calls for": ", ".join(label for label, _ in dues.tags)} if dues.tags else {}),
        }
        if dues
        else {}
        for dues in (stored, incoming)
    )
    pairs = {label: (left.get(label, kit.NOTHING), right.get(label, kit.NOTHING)) for label in left | right}
    return [ComparisonRow(label, one, other, one != other, due=True) for label, (one, other) in pairs.items()]


def _cell_text(cell: ComparedCell, text: str | None) -> str:
    if cell.column == "seat":
        return "Yes" if text else "No"
    if text is None:
        return "Not logged" if cell.choosable else kit.NOTHING
    if not text:
        return blank_meaning(cell.column) or "Blank"
    if cell.column.endswith("_cards"):
        return kit.cards(text, "sm")
    if cell.column == "played_at":
        return f"{timezone.localtime(datetime.fromisoformat(text)):%b %d, %Y %H:%M:%S %Z}"
    if cell.column == "game":
        return game_named(text).title
    if is_amount(cell.column):
        return kit.money(parse_dollars(text.lstrip("-")) * (-1 if text.startswith("-") else 1))
    return MISDEAL_REASONS[text] if cell.column == "misdeal" else text
