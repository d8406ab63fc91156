"""Requests to other servers: the mail server's token address and the single sign-on provider."""

import ssl
from typing import Any

from requests import HTTPError, Timeout
from requests.adapters import HTTPAdapter


class TrustingAdapter(HTTPAdapter):
    """Trusts the authorities of a TLS context, besides those that come with Requests."""

    def __init__(self, context: ssl.SSLContext) -> None:
        super().__init__()
        self._context = context

    def build_connection_pool_key_attributes(self, *args: Any, **options: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*args, **options)
        return host, {**pool, "ssl_context": self._context}


def why_request_failed(error: BaseException) -> str:
    """The cause in a few words, which quote nothing that was sent or answered."""
    if isinstance(error, HTTPError) and error.response is not None:
        return f"it answered HTTP {error.response.status_code}"
    if isinstance(error, Timeout):
        return "it did not answer in time"
    root = error
    while cause := root.__cause__ or root.__context__:
        root = cause
    if isinstance(root, ssl.SSLCertVerificationError):
        return f"its certificate is not trusted: {root.verify_message}"
    if isinstance(root, OSError) and root.strerror:
        return root.strerror
    return f"its answer could not be used: {type(error).__name__}"
