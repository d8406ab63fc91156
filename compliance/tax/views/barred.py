from functools import partial
from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.debug import sensitive_post_parameters

from compliance.tax.forms.patrons import BarForm, BarredFileForm, SearchForm
from compliance.tax.forms.wins import ErrorForm
from compliance.tax.models import Bar
from compliance.tax.tables import BarTable
from compliance.tax.tasks import check_barred_list
from compliance.tax.views.patrons import MOST_FOUND
from compliance.tax.views.steps import Step, forms_of, posted, take_step
from compliance.tax.winners.barred import remove_bar, save_bar
from compliance.tax.winners.barred_import import import_bars, read_bars
from pitaudit.accounts.roles import Duty
from pitaudit.background import run_after_commit
from pitaudit.web.lists import listing
from pitaudit.web.pages import PageRequest, page
from rounds.logs import Source, UnreadableLog


@sensitive_post_parameters()
@page(Duty.SEE_TAX)
def barred(request: PageRequest) -> HttpResponse:
    bars, search = request.casino.bars.listed().order_by("name", "pk"), SearchForm(request.POST or None)
    search.fields["text"].label = "Name or player ID"
    if search.is_valid():
        text = search.cleaned_data["text"]
        found = bars.filter(Q(*[("name__icontains", word) for word in text.split()]) | Q(player_id__iexact=text))
        shown = listing(request, list(found[:MOST_FOUND]), BarTable, per_page=MOST_FOUND)
    else:
        shown = listing(request, bars, BarTable)
    return render(request, "tax/barred.html", {"listing": shown, "search_form": search})


@page(Duty.RUN_TAX_DESK)
def import_barred(request: PageRequest) -> HttpResponse:
    form, problems = BarredFileForm(*((request.POST, request.FILES) if request.method == "POST" else ())), []
    if form.is_valid():
        file, warn = form.cleaned_data["file"], partial(messages.warning, request)
        try:
            found = read_bars(Source(file.name, file.file), day_first=form.cleaned_data["day_first"], warn=warn)
        except UnreadableLog as unreadable:
            problems = unreadable.problems
        else:
            added, changed, unchanged = import_bars(request.casino, found.bars, by=request.user)
            run_after_commit(check_barred_list, request.casino.pk)
            messages.success(request, f"Imported: {added:,} added, {changed:,} changed, {unchanged:,} already listed.")
            if found.unread_columns:
                warn(f"These columns were not read: {', '.join(found.unread_columns[:12])}.")
            return redirect("tax:barred", request.casino.slug)
    return render(request, "tax/import_barred.html", {"form": form, "problems": problems})


@page(Duty.SEE_TAX)
def bar(request: PageRequest, pk: int | None = None) -> HttpResponse:
    if not pk:
        request.user.require(Duty.RUN_TAX_DESK, request.casino)
    entry = get_object_or_404(request.casino.bars, pk=pk) if pk else Bar(casino=request.casino)

    def save(**typed: Any) -> HttpResponse:
        save_bar(entry, by=request.user)
        run_after_commit(check_barred_list, request.casino.pk)
        messages.success(request, "The entry is saved.")
        return redirect("tax:barred", request.casino.slug)

    def remove(reason: str) -> HttpResponse:
        remove_bar(entry, reason=reason, by=request.user)
        messages.success(request, "The entry is removed.")
        return redirect("tax:barred", request.casino.slug)

    steps: dict[str, Step] = {
        "save": (BarForm(posted(request, "save"), instance=entry), save),
        "remove": (ErrorForm(posted(request, "remove"), prefix="remove"), remove),
    }
    return take_step(request, steps) or render(request, "tax/bar.html", {"bar": entry} | forms_of(steps))
