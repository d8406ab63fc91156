"""The mail server and the site's address: from the environment where it sets them, and otherwise from the browser."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.db import transaction
from django.utils.crypto import salted_hmac

from compliance.trail.chain import record
from pitaudit.accounts.models import User
from pitaudit.accounts.roles import Duty
from pitaudit.environment import is_local, is_site_address
from pitaudit.refusals import Refused
from reports.delivery.models import MailServer, SiteAddress
from rounds.models import Property

# What decides who is told the secret. Whoever changes one must know the secret, or could have it sent to themselves.
_DESTINATION = ("host", "port", "security", "username", "token_url", "certificate")
SERVER_FIELDS = (*_DESTINATION, "sender", "client_id", "scope")


def mail_server() -> MailServer | None:
    server = _from_environment() if settings.EMAIL_HOST else MailServer.objects.exclude(host="").first()
    if server and settings.MAIL_FROM:
        server.sender = settings.MAIL_FROM
    return server


def sender() -> str:
    server = mail_server()
    return server.sender if server else settings.DEFAULT_FROM_EMAIL


def site_address() -> str:
    """The address that people use, with no slash at its end. Blank if nobody has said."""
    return settings.SITE_URL or SiteAddress.objects.values_list("url", flat=True).first() or ""


def settings_hash(server: MailServer, recipient: str = "") -> str:
    """A hash that changes with any of the server's settings, its secret included, and with the recipient's address."""
    values = [*(getattr(server, name) for name in SERVER_FIELDS), server.ciphertext or server.secret, recipient]
    return salted_hmac("mail server", repr(list(map(str, values))), algorithm="sha256").hexdigest()[:32]


def may_set_up_site(user: User) -> bool:
    """These settings serve every property, so they are for the first administrator, or one of all properties."""
    return user.adds_properties or user.properties(Duty.CONFIGURE).count() == Property.objects.count() > 0


@transaction.atomic
def set_mail_server(values: Mapping[str, Any], secret: str = "", *, by: User) -> None:
    """Save `values`, which has the `SERVER_FIELDS`. A blank `secret` keeps the stored one; a blank host ends mail."""
    _require_may_set(by, "EMAIL_URL" if settings.EMAIL_HOST else "")
    server = MailServer.objects.select_for_update().filter(pk=1).first() or MailServer(pk=1)
    before = {name: getattr(server, name) for name in SERVER_FIELDS if getattr(server, name) != values[name]}
    after = {name: values[name] for name in before}
    for name, value in after.items():
        setattr(server, name, value)
    if not (server.host and (server.username or server.token_url)):
        if secret and server.host:
            raise Refused("Give the user name that goes with this password.")
        server.keep_secret("")
    elif secret:
        server.keep_secret(secret)
        after["secret"] = "changed"
    elif not server.ciphertext or after.keys() & set(_DESTINATION):
        raise Refused("Enter the password or client secret. A stored one is never sent to a server that has changed.")
    if after:
        server.save()
        _record_everywhere("Changed the mail server", server, by, before, after)


@transaction.atomic
def set_site_address(url: str, *, by: User, reached_at: str = "") -> None:
    """`reached_at` is the host name in the administrator's browser. A change that would shut them out is refused."""
    _require_may_set(by, "PITAUDIT_URL" if settings.SITE_URL else "")
    url, earlier = url.strip().rstrip("/").lower(), site_address()
    if url and not is_site_address(url):
        raise Refused("Give an address with no path, such as https://audit.example.com")
    old, new = urlsplit(earlier), urlsplit(url)
    if (
        reached_at == old.hostname
        and not is_local(reached_at)
        and (new.scheme, new.hostname) != (old.scheme, old.hostname)
    ):
        raise Refused(
            f"You are using {earlier}, which would stop working for everyone. "
            "Change it in a browser on the server itself, at localhost, or ask IT to set PITAUDIT_URL."
        )
    if url != earlier:
        address = SiteAddress(pk=1, url=url)
        address.save()
        _record_everywhere("Changed the site’s address", address, by, {"url": earlier}, {"url": url})


def _from_environment() -> MailServer:
    oauth, levels = settings.MAIL_OAUTH, MailServer.Security
    server = MailServer(
        host=settings.EMAIL_HOST,
        port=settings.EMAIL_PORT or (465 if settings.EMAIL_USE_SSL else 25),
        security=levels.TLS if settings.EMAIL_USE_SSL else levels.STARTTLS if settings.EMAIL_USE_TLS else levels.NONE,
        sender=settings.DEFAULT_FROM_EMAIL,
        username=settings.EMAIL_HOST_USER or "",
        **{name: oauth.get(name, "") for name in ("token_url", "client_id", "scope")},
    )
    server.secret = oauth.get("client_secret") or settings.EMAIL_HOST_PASSWORD or ""
    return server


def _require_may_set(by: User, variable: str) -> None:
    if not may_set_up_site(by):
        raise Refused("This serves every property, so it is for the first administrator, or one of all properties.")
    if variable:
        raise Refused(f"{variable} is set on the server, and wins over this page. Ask IT to change it.")


def _record_everywhere(
    summary: str, subject: MailServer | SiteAddress, by: User, before: dict[str, Any], after: dict[str, Any]
) -> None:
    places: list[Property | None] = [*Property.objects.order_by("pk")]
    for casino in places or [None]:
        record("setting.changed", summary, by=by, casino=casino, subject=subject, before=before, after=after)
