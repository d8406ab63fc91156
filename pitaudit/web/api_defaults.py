"""REST framework defaults named in the settings. It loads them before its own views, so no view is imported up here."""

from typing import Any

from rest_framework import pagination
from rest_framework.request import Request
from rest_framework.response import Response

from pitaudit.refusals import AlreadyChanged, Refused, Unavailable
from pitaudit.security_log import log_security_event


class CursorPagination(pagination.CursorPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def get_ordering(self, request: Request, queryset: Any, view: Any) -> tuple[str, ...]:
        return tuple(getattr(view, "ordering", None) or ["-pk"])


def answer_exception(exception: Exception, context: dict[str, Any]) -> Response | None:
    from rest_framework.views import exception_handler

    if isinstance(exception, Unavailable):  # A table system drops a round that gets 400, and sends this one again.
        return Response({"detail": str(exception)}, status=503, headers={"Retry-After": "30"})
    if isinstance(exception, Refused):
        return Response({"detail": str(exception)}, status=409 if isinstance(exception, AlreadyChanged) else 400)
    answer = exception_handler(exception, context)
    if answer is not None and answer.status_code == 403:
        request = context["request"]
        log_security_event("refused", request._request, request.user)
    return answer
