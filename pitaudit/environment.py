"""Reading settings from the environment. No message here quotes a value, which may hold a password."""

import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from urllib.parse import quote, urlsplit

from django.core.exceptions import ImproperlyConfigured

_WITH_LOGIN = re.compile(r"(?P<scheme>[\w+]+://)(?P<user>[^:/]*):(?P<password>.*)@(?P<rest>[^@]*)", re.DOTALL)


def read_variables(prefix: str, *required: str, **defaults: str) -> dict[str, str]:
    """A group of variables by their lower-case endings; empty if none is set. Exits if only some are."""
    given = {name: value for name in (*required, *defaults) if (value := os.environ.get(prefix + name.upper()))}
    if given and (lacking := [prefix + name.upper() for name in required if name not in given]):
        sys.exit(f"{prefix}{next(iter(given)).upper()} is set, so these must be too: {', '.join(lacking)}.")
    return defaults | given if given else {}


def read_url(variable: str, parse: Callable[[str], dict[str, Any]], example: str) -> dict[str, Any]:
    """What `parse` makes of the URL in an environment variable; empty if it is not set. Exits if it is malformed."""
    if not (url := os.environ.get(variable, "").strip()):
        return {}
    with suppress(ValueError, ImproperlyConfigured):
        if parsed := parse(_escape_password(url)):
            return parsed
    sys.exit(f"{variable} cannot be read. It must look like {example}")


def _escape_password(url: str) -> str:
    """The URL with its password percent-encoded, if a character in it, such as # or /, would be misread."""
    if not (parts := _WITH_LOGIN.fullmatch(url)):
        return url
    with suppress(ValueError):
        as_given = urlsplit(url)
        if (as_given.port or "@" in as_given.netloc) and "@" not in as_given.path + as_given.fragment:
            return url
    return f"{parts['scheme']}{parts['user']}:{quote(parts['password'], safe='%')}@{parts['rest']}"


def is_site_address(url: str) -> bool:
    """Whether it is an http or https address with a host and nothing after it."""
    try:
        parts = urlsplit(url)
        whole = bool(parts.hostname) and parts.port != 0 and url.lower() == f"{parts.scheme}://{parts.netloc}".lower()
    except ValueError:
        return False
    return whole and parts.scheme in ("http", "https") and not parts.username


def is_safe_for_secrets(url: str) -> bool:
    """Whether it is an https address, or an http one on this machine."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    return bool(parts.hostname) and (parts.scheme == "https" or (parts.scheme == "http" and is_local(parts.hostname)))


def is_local(host: str | None) -> bool:
    return host in ("localhost", "127.0.0.1", "::1")
