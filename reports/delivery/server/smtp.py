"""Signing in to the mail server, with a password or by OAuth 2, on top of Django's SMTP backend."""

import smtplib
import ssl
from base64 import b64encode
from email.utils import parseaddr
from functools import cached_property

from django.conf import settings
from django.core.mail.backends.smtp import EmailBackend

from pitaudit.environment import is_local
from reports.delivery.models import MailServer

# Microsoft 365's. Other providers are given their scope in the settings.
USUAL_SCOPE = "https://outlook.office365.com/.default"
_SIGNED_IN, _CHALLENGE = 235, 334


class LoginRefused(OSError):
    """Signing in cannot work until someone changes a setting."""


class Connection(EmailBackend):
    def __init__(self, server: MailServer) -> None:
        tls, starttls = server.security == MailServer.Security.TLS, server.security == MailServer.Security.STARTTLS
        super().__init__(host=server.host, port=server.port, username="", password="", use_tls=starttls, use_ssl=tls)
        self.server = server

    @cached_property
    def ssl_context(self) -> ssl.SSLContext:
        return _trusting(self.server)

    def open(self) -> bool | None:
        if self.connection:
            return False
        server = self.server
        token = _access_token(server) if server.token_url else ""
        try:
            super().open()
        except smtplib.SMTPServerDisconnected as error:
            # Such a server waits for a handshake while we wait for its greeting.
            if not self.use_ssl and isinstance(error.__context__, TimeoutError):
                raise OSError("it did not answer. This port may need TLS from the start") from error
            raise
        assert self.connection
        if token:
            mailbox = server.username or parseaddr(server.sender)[1]
            _authenticate(self.connection, "XOAUTH2", f"user={mailbox}\1auth=Bearer {token}\1\1")
        elif server.username and server.secret:
            _log_in(self.connection, server.username, server.secret)
        return True


def _trusting(server: MailServer) -> ssl.SSLContext:
    """A TLS context that trusts the system's authorities, and the server's private one."""
    context = ssl.create_default_context()
    if server.certificate:
        context.load_verify_locations(cadata=server.certificate)
    return context


def _access_token(server: MailServer) -> str:
    """A token for the client's own credentials."""
    from authlib.integrations.requests_client import OAuth2Session, OAuthError  # Imported late: slow to load.

    from pitaudit.http_client import TrustingAdapter, why_request_failed

    if server.security == MailServer.Security.NONE and not is_local(server.host):
        raise LoginRefused("OAuth needs STARTTLS or TLS")
    options = {"scope": server.scope or USUAL_SCOPE, "token_endpoint_auth_method": "client_secret_post"}
    try:
        with OAuth2Session(server.client_id, server.secret, default_timeout=settings.EMAIL_TIMEOUT, **options) as oauth:
            oauth.mount("https://", TrustingAdapter(_trusting(server)))
            return str(oauth.fetch_token(server.token_url, grant_type="client_credentials")["access_token"])
    except OAuthError as error:
        passing = error.error in ("temporarily_unavailable", "server_error")
        raise (OSError if passing else LoginRefused)(f"the token address answered {error}") from error
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise OSError(f"the token address gave no token ({why_request_failed(error)})") from error


def _log_in(smtp: smtplib.SMTP, username: str, password: str) -> None:
    if (username + password).isascii():
        smtp.login(username, password)
        return
    smtp.ehlo_or_helo_if_needed()  # smtplib signs in with ASCII only, where the standard says UTF-8.
    if "PLAIN" in smtp.esmtp_features.get("auth", "").upper().split():
        _authenticate(smtp, "PLAIN", f"\0{username}\0{password}")
    else:
        _authenticate(smtp, "LOGIN", username, password)


def _authenticate(smtp: smtplib.SMTP, mechanism: str, *answers: str) -> None:
    """Give each answer when the server asks. A further challenge explains a refusal, and is answered with nothing."""
    smtp.ehlo_or_helo_if_needed()
    code, said = smtp.docmd("AUTH", mechanism)
    for answer in (*answers, ""):
        if code == _CHALLENGE:
            code, said = smtp.docmd(b64encode(answer.encode()).decode())
    if code != _SIGNED_IN:
        raise smtplib.SMTPAuthenticationError(code, said)
