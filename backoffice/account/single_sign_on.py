"""Single sign-on by OpenID Connect. The provider says who someone is; it makes no account and grants no role."""

import logging
from hashlib import sha256
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import OAuth
from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.http import HttpRequest
from django.urls import reverse
from joserfc.errors import JoseError

from backoffice.account.authentication import refuse_sign_in
from backoffice.account.history import record_account_event
from compliance.trail.chain import name_of
from pitaudit.accounts.models import User
from pitaudit.http_client import why_request_failed
from pitaudit.refusals import Refused
from pitaudit.security_log import log_security_event

log = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 10
_ISSUER_DIGITS = 16  # A link begins with a hash of its provider, so that a new provider's can replace it.
_FAILURES = (AuthlibBaseError, JoseError, OSError, ValueError, KeyError, RuntimeError)


class _NoMatch(Exception):
    """The claims name no one account. The message says why, for IT, and quotes no claim."""


def provider_url(request: HttpRequest) -> str:
    """Where to send the browser. The provider is told to ask who it is, since pit tablets are shared."""
    callback = request.build_absolute_uri(reverse("accounts:sign_on_callback"))
    try:
        return str(_provider().authorize_redirect(request, callback, prompt="login").url)
    except _FAILURES as error:
        log.error("The single sign-on provider cannot be used: %s. Check PITAUDIT_OIDC_ISSUER.", _why(error))
        raise Refused("The sign-on provider is not answering. Try again, or ask an administrator.") from error


def returning_user(request: HttpRequest) -> User:
    """The user whom the provider's answer names. Raises `Refused` if it is not valid, or names nobody here."""
    try:
        claims = _claims(request)
    except _FAILURES as error:
        log_security_event("sign_in_failed", request, reason=f"single sign-on: {_why(error)}")
        raise Refused("Single sign-on did not finish. Try again, and tell IT if it fails again.") from error
    subject = _hash(claims["iss"])[:_ISSUER_DIGITS] + _hash(claims["sub"])[_ISSUER_DIGITS:]
    person = User.objects.filter(sso_subject=subject).first()
    try:
        person = person or _matching_user(claims)
    except _NoMatch as why:
        raise _refusal(request, None, str(why), claims) from None
    if not person.is_active:
        reason = "the account is deactivated"
    elif person.sso_subject == subject or _link(person, subject):
        return person
    else:
        reason = "the account is linked to someone else at the provider"
    raise _refusal(request, person, reason, claims)


def _refusal(request: HttpRequest, person: User | None, reason: str, claims: dict[str, Any]) -> Refused:
    """Put the reason on record. The visitor is told only their own name, which the administrator will ask for."""
    refuse_sign_in(request, person, reason)
    name = str(claims.get(settings.OIDC["claim"]) or "")[:254]
    known_as = f"The provider knows you as {name}." if name else f"The provider gave no {settings.OIDC['claim']}."
    return Refused(f"You have no account here that single sign-on can open. {known_as} Ask your administrator.")


def _why(error: Exception) -> str:
    if claim := getattr(error, "claim", ""):
        return f"the ID token’s {claim} is not as expected"
    return str(getattr(error, "error", "") or why_request_failed(error))[:120]


def _hash(claim: object) -> str:
    return sha256(str(claim).encode()).hexdigest()


def _provider() -> Any:
    return OAuth().register(
        "provider",
        client_id=settings.OIDC["client_id"],
        client_secret=settings.OIDC["client_secret"],
        server_metadata_url=f"{settings.OIDC['issuer'].rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid email profile",
            "code_challenge_method": "S256",
            "default_timeout": _TIMEOUT_SECONDS,
        },
    )


def _claims(request: HttpRequest) -> dict[str, Any]:
    """The claims of a valid ID token. Authlib checks the state, the signature, the nonce and the expiry."""
    provider, issuer = _provider(), settings.OIDC["issuer"].rstrip("/")
    expected = {
        "iss": {"essential": True, "values": [issuer, f"{issuer}/"]},
        "aud": {"essential": True, "value": settings.OIDC["client_id"]},
    }
    token = provider.authorize_access_token(request, claims_options=expected)
    claims = dict(token["userinfo"])
    if settings.OIDC["claim"] not in claims:  # Some providers give the address only when asked.
        more = provider.userinfo(token=token)
        return {**more, **claims} if more["sub"] == claims["sub"] else claims
    return claims


def _matching_user(claims: dict[str, Any]) -> User:
    """The one user whose mail address or user name the provider gives. An active one goes before a deactivated one."""
    claim = settings.OIDC["claim"]
    name = claims.get(claim)
    # Only ASCII, since a database may take a look-alike letter for the same one in another case.
    if not (isinstance(name, str) and name and name.isascii() and name.isprintable()):
        raise _NoMatch(f"the provider gave no usable {claim} (see PITAUDIT_OIDC_CLAIM)")
    if claim == "email" and claims.get("email_verified") in (False, "false"):
        raise _NoMatch("the provider has not verified the address")
    found = list(User.objects.filter(Q(email__iexact=name) | Q(username__iexact=name)).order_by("-is_active", "pk")[:2])
    if not found:
        raise _NoMatch(f"no account has the {claim} that the provider gave")
    if len(found) > 1 and found[1].is_active:
        raise _NoMatch(f"several accounts have the {claim} that the provider gave")
    return found[0]


@transaction.atomic
def _link(person: User, subject: str) -> bool:
    """Tie an account to who they are at the provider, so that an address given to someone new does not open it."""
    person.refresh_from_db(from_queryset=User.objects.select_for_update(no_key=True))
    if person.sso_subject.startswith(subject[:_ISSUER_DIGITS]):
        return person.sso_subject == subject
    person.sso_subject = subject
    if person.must_change_password:  # Someone else has seen it, and its owner has no use for it now.
        person.set_unusable_password()
        person.must_change_password = False
    person.save(update_fields=["sso_subject", "password", "must_change_password"])
    record_account_event("user.linked", f"Linked {name_of(person)} to single sign-on", person, by=person)
    return True
