"""What is waiting, and the forms that have been issued."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from compliance.checks.withholding import F1042S
from compliance.tax.desk.corrections import Amounts, amounts_of, correct_form, recompute_withholding, void_form
from compliance.tax.desk.flags import flags_on
from compliance.tax.desk.queue import MOST, flagged_wins, waiting_wins, why_at_desk
from compliance.tax.desk.seats import by_seat
from compliance.tax.desk.wins import win_of
from compliance.tax.filters import FormFilters
from compliance.tax.forms.wins import CorrectionForm, ReasonForm
from compliance.tax.missing_settings import gaps
from compliance.tax.models import TaxForm
from compliance.tax.tables import FormTable, form_register
from compliance.tax.views.steps import Step, forms_of, posted, take_step
from pitaudit.accounts.roles import Duty
from pitaudit.web.lists import listing
from pitaudit.web.pages import PageRequest, page


@page(Duty.SEE_TAX)
def desk(request: PageRequest) -> HttpResponse:
    waiting = waiting_wins(request.casino)
    context = {
        "seats": [[(win, why_at_desk(win)) for win in wins] for wins in by_seat(waiting)],
        "more": len(waiting) >= MOST,
        "flagged": [(win, flags_on(win)) for win in flagged_wins(request.casino)],
    }
    return render(request, "tax/desk.html", context | {"gaps": gaps(request.casino)})


@page(Duty.SEE_TAX)
def forms(request: PageRequest) -> HttpResponse:
    found = listing(request, form_register(request.casino), FormTable, FormFilters)
    return render(request, "tax/forms.html", {"listing": found})


@page(Duty.SEE_TAX)
def form(request: PageRequest, pk: int) -> HttpResponse:
    issued = get_object_or_404(TaxForm.objects.filter(casino=request.casino), pk=pk)
    win = win_of(issued.case)

    def done(new: TaxForm, does: str = "replaces", then: str = "") -> HttpResponse:
        messages.success(request, f"{new} {does} {issued}. Print it for the winner.{then}")
        after = win.reloaded()
        return redirect(after if after.open_balances else new)

    def correct(reason: str, revision: str, settled: bool, **typed: int | None) -> HttpResponse:
        amounts = Amounts(**{name: cents or 0 for name, cents in typed.items()})
        return done(
            correct_form(issued, reason=reason, by=request.user, amounts=amounts, revision=revision, settled=settled)
        )

    def void(**typed: Any) -> HttpResponse:
        then = " If a form is still due, issue it from the win’s page."
        return done(void_form(issued, by=request.user, **typed), "voids", then)

    initial = {"revision": win.revision} | amounts_of(issued)._asdict()
    correction = CorrectionForm(posted(request, "correct"), initial=initial, prefix="correct")
    if issued.kind != F1042S:
        del correction.fields["repaid_cents"], correction.fields["casino_paid_cents"]
    steps: dict[str, Step] = {
        "correct": (correction, correct),
        "void": (ReasonForm(posted(request, "void"), initial=initial, prefix="void"), void),
    }
    context = {
        "issued": issued,
        "win": win,
        "flags": flags_on(win) if issued.stands else [],
        "printings": issued.printings.select_related("by"),
        "by_the_rules": recompute_withholding(issued, win) if issued.stands and win.win_cents else None,
    }
    return take_step(request, steps) or render(request, "tax/form.html", context | forms_of(steps))
