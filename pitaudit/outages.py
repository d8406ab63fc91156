"""Recognizing a database that is away."""

from django.db import InterfaceError, OperationalError


def is_database_away(error: BaseException | None) -> bool:
    """Whether the database was lost, busy or never reached, as against refusing one statement."""
    if not isinstance(error, OperationalError | InterfaceError):
        return False
    if name := getattr(error.__cause__, "sqlite_errorname", ""):
        return name.startswith(("SQLITE_BUSY", "SQLITE_CANTOPEN", "SQLITE_IOERR"))
    state = getattr(error.__cause__, "sqlstate", None)  # None: the server did not answer at all.
    return not state or state.startswith(("08", "57P", "53300"))  # Connection lost, shut down, too many clients.


def never_connected(error: BaseException | None) -> bool:
    """Whether no connection to PostgreSQL could be made. psycopg tells that from other faults only in words."""
    return isinstance(error, OperationalError) and str(error).startswith(("connection failed", "connection timeout"))
