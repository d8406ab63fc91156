"""What open pages poll, to learn that something has changed. `live.js` is the other end."""

import time

from django.http import HttpResponse, JsonResponse
from django.utils.crypto import salted_hmac
from django.views.decorators.http import require_safe

from compliance.trail.models import Witness
from pitaudit.accounts.roles import Duty
from pitaudit.web.navigation import Navigation
from pitaudit.web.pages import PageRequest, page
from pitaudit.web.to_do_list import gather_to_dos

STALE_AFTER_SECONDS = 300  # Work also falls due with nothing written, as when the gaming day ends.


@page(Duty.SEE_HOME)
@require_safe
def live(request: PageRequest) -> HttpResponse:
    """204 if the `stamp` given still holds. Otherwise a new one, the sidebar's counts and the urgent to-dos."""
    # Every transaction that writes adds a witness. Its number is hashed, since it tells of other properties too.
    latest = Witness.objects.order_by("-pk").values_list("pk", flat=True).first()
    stamp = salted_hmac("live", f"{latest} {time.time() // STALE_AFTER_SECONDS}").hexdigest()[:16]
    if request.GET.get("stamp") == stamp:
        return HttpResponse(status=204)
    navigation = Navigation(request, request.user, gather_to_dos(request.user, request.casino))
    return JsonResponse({"stamp": stamp, **(navigation.waiting or {})})
