"""Recognizing a database that is away."""

from django.db import OperationalError


def is_unreachable(error: BaseException | None) -> bool:
    """Whether no connection to PostgreSQL could be made. psycopg tells that from other faults only in words."""
    return isinstance(error, OperationalError) and str(error).startswith(("connection failed", "connection timeout"))
