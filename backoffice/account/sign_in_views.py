"""The sign-in, two-step code and sign-out pages."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from backoffice.account import authentication
from backoffice.account.forms import CodeForm, SignInForm
from pitaudit.accounts.models import User
from pitaudit.refusals import Refused
from pitaudit.web.forms import refusals_on

_AFTER_SIGN_ON = "after_sign_on"


@login_not_required
def sign_in(request: HttpRequest) -> HttpResponse:
    if not User.objects.exists():
        return redirect("office:first_start")
    if request.user.is_authenticated and request.method != "POST":
        return redirect(_destination(request))
    form = SignInForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            person = authentication.check_password(request, **form.cleaned_data)
            if person.must_use_sign_on():
                authentication.refuse_sign_in(request, person, "a password, where single sign-on is required")
                raise Refused(f"Your account signs in with {settings.OIDC['name']}, not with a password.")
            return _admit(request, person, _destination(request))
    context = {"form": form, "provider": settings.OIDC.get("name"), "next": _destination(request)}
    return render(request, "office/account/sign_in.html", context)


@login_not_required
def sign_on(request: HttpRequest) -> HttpResponse:
    """Send the browser to the single sign-on provider."""
    if not settings.OIDC:
        raise Http404
    from backoffice.account.single_sign_on import provider_url  # Imported late: Authlib is slow to load.

    try:
        url = provider_url(request)
    except Refused as refusal:
        return _back_to_sign_in(request, refusal, _destination(request))
    request.session[_AFTER_SIGN_ON] = _destination(request)
    return redirect(url)


@login_not_required
def sign_on_callback(request: HttpRequest) -> HttpResponse:
    if not settings.OIDC:
        raise Http404
    from backoffice.account.single_sign_on import returning_user

    destination = request.session.get(_AFTER_SIGN_ON, "/")
    try:
        person = returning_user(request)
    except Refused as refusal:
        return _back_to_sign_in(request, refusal, destination)
    return _admit(request, person, destination, by_sign_on=True)


@login_not_required
def code(request: HttpRequest) -> HttpResponse:
    if not (person := authentication.user_awaiting_code(request)):
        return redirect("accounts:sign_in")
    form = CodeForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            authentication.check_code(request, person, form.cleaned_data["code"])
            authentication.sign_in(request, person, request.session.get(authentication.BY_SIGN_ON, False))
            return redirect(_destination(request))
    return render(request, "office/account/code.html", {"form": form})


@login_not_required
@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    authentication.sign_out(request)
    return redirect("accounts:sign_in")


def session(request: HttpRequest) -> HttpResponse:
    """Polled by open pages: a GET checks that the session is still alive, and a POST reports user activity."""
    return HttpResponse(status=204)


def _admit(request: HttpRequest, person: User, destination: str, by_sign_on: bool = False) -> HttpResponse:
    if person.has_second_factor():
        authentication.await_code(request, person, by_sign_on)
        return redirect(reverse("accounts:code", query={"next": destination}))
    authentication.sign_in(request, person, by_sign_on)
    return redirect(destination)


def _back_to_sign_in(request: HttpRequest, refusal: Refused, destination: str) -> HttpResponse:
    messages.error(request, str(refusal))
    return redirect(reverse("accounts:sign_in", query={"next": destination} if destination != "/" else None))


def _destination(request: HttpRequest) -> str:
    wanted = request.GET.get("next", "")
    ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    return wanted if ours else reverse("office:start")
