"""The home page: the user's to-do list, today's tables, and for some roles the dashboard."""

from django.db.models import Count, Max
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from backoffice.dashboard.overview import has_dashboard, overview
from pitaudit.accounts.roles import Duty
from pitaudit.web.navigation import Navigation
from pitaudit.web.pages import PageRequest, page
from pitaudit.web.to_do_list import gather_to_dos
from rounds.models import StoredRound
from rounds.snapshot import snapshot


def start(request: PageRequest) -> HttpResponse:
    if casino := request.user.properties().first():
        return redirect("office:home", casino.slug)
    return redirect("office:add_property") if request.user.adds_properties else render(request, "office/no_roles.html")


@page(Duty.SEE_HOME)
def home(request: PageRequest) -> HttpResponse:
    casino, user = request.casino, request.user
    today = casino.today()
    rounds = StoredRound.objects.current().filter(casino=casino, gaming_day=today)
    tables = rounds.values("table").annotate(rounds=Count("pk"), last=Max("played_at")).order_by("table")
    to_do = gather_to_dos(user, casino)
    context = {
        "today": today,
        "shift": casino.shift_at(timezone.localtime()),
        "day_ends": casino.clock.end_of(today),
        "to_do": to_do,
        "navigation": Navigation(request, user, to_do),
        "tables": tables if user.may(Duty.SEE_PLAY, casino) else None,
        "elsewhere": [(other, gather_to_dos(user, other)) for other in user.properties().exclude(pk=casino.pk)],
    }
    if has_dashboard(user, casino):
        with snapshot():
            context |= overview(request)
    return render(request, "office/home.html", context)
