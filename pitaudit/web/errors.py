"""Error pages, and turning `Refused` into a message for the user."""

import sys

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.deprecation import MiddlewareMixin
from django.utils.http import url_has_allowed_host_and_scheme
from django_htmx.http import HttpResponseClientRefresh, retarget

from pitaudit.outages import is_database_away
from pitaudit.refusals import AlreadyChanged, Refused
from pitaudit.security_log import log_security_event

API_ROOT = "/api/v1/"


class RefusalMiddleware(MiddlewareMixin):
    """Catches `Refused` from a view, and shows its message on the page that the user came from."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, Refused):
            return None
        came_from, posted = request.headers.get("Referer", ""), request.method == "POST"
        if not url_has_allowed_host_and_scheme(came_from, {request.get_host()}):
            came_from = ""
        if not posted and "HX-Request" not in request.headers and came_from in ("", request.build_absolute_uri()):
            return error_response(request, 400, "That cannot be done", str(exception))  # Redirecting back would loop.
        messages.error(request, str(exception))
        if "HX-Request" not in request.headers:
            casino = getattr(request, "casino", None)
            return redirect(came_from or (reverse("office:home", args=[casino.slug]) if casino else "office:start"))
        if posted and isinstance(exception, AlreadyChanged):
            return HttpResponseClientRefresh()  # What the page shows is out of date.
        response = render(request, "web/messages.html")
        response["HX-Reswap"] = "innerHTML show:window:top"
        return retarget(response, "#messages")

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        # Django's 405 is a blank page, which users get by reopening an old tab.
        if isinstance(response, HttpResponseNotAllowed):
            detail = "Nothing was changed. Go back to the page that you were working on."
            response.content = error_response(request, 405, "This address cannot be opened that way", detail).content
        return response


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    detail = "It may be too large, or sent to an address that this server does not answer to (see PITAUDIT_URL)."
    return error_response(request, 400, "The request could not be read", detail, bare=True)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    log_security_event("refused", request, getattr(request, "user", None))
    detail = f"{exception} An administrator can change your roles.".strip()
    return error_response(request, 403, "Your role does not allow this", detail)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    log_security_event("refused", request, getattr(request, "user", None), reason="csrf")
    detail = "Nothing was changed. Go back, reload the page and try again. Cookies must be allowed for this site."
    return error_response(request, 403, "The form has expired", detail)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(request, 404, "Not found", "There is nothing at this address among your properties.")


def server_error(request: HttpRequest) -> HttpResponse:
    if is_database_away(sys.exception()):  # Django calls this while it handles the exception.
        detail = "Everything stored before is safe. Try again in a minute, and tell IT if it goes on."
        response = error_response(request, 503, "The database is not answering", detail, bare=True)
        response["Retry-After"] = "30"
        return response
    detail = "The step that failed was not stored. Try again, and if it fails again tell IT the time that it happened."
    return error_response(request, 500, "Something went wrong", detail, bare=True)


def error_response(request: HttpRequest, status: int, title: str, detail: str, *, bare: bool = False) -> HttpResponse:
    """An error page, or JSON under the API. With `bare`, it is rendered without the database or the session."""
    if request.path.startswith(API_ROOT):
        return JsonResponse({"detail": f"{title}. {detail}"}, status=status)
    context = {"status": status, "title": title, "detail": detail}
    return HttpResponse(render_to_string("web/problem.html", context, None if bare else request), status=status)
