"""Log formatting that keeps personal data out of the logs."""

import json
import logging
import traceback
from datetime import UTC, datetime
from typing import Any

from django.db import OperationalError

from pitaudit.outages import never_connected


class DiscreetFormatter(logging.Formatter):
    """Leaves out the text of exceptions, which may quote what someone typed or what a row holds."""

    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s[%(process)d] %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        record.exc_text = None  # Another handler may have cached the exception's full text.
        if isinstance(record.args, dict) and "exc" in record.args:  # Celery puts the exception in its message too.
            record.args = record.args | {"exc": "an error"}
        return super().format(record)

    def formatException(self, exc_info: Any) -> str:
        error, parts = exc_info[1], list[str]()
        if never_connected(error):  # In an outage every task and request fails alike, and the place tells nothing.
            return f"The database is not answering{_safe_message(error)}"
        while error and len(parts) < 5:
            frames = "".join(traceback.format_tb(error.__traceback__))
            parts.append(f"{frames}{type(error).__module__}.{type(error).__qualname__}{_safe_message(error)}")
            error = error.__cause__ or error.__context__
        return "Traceback (most recent call last):\n" + "\nwhich led to:\n".join(reversed(parts))


class JsonFormatter(DiscreetFormatter):
    """One JSON object a line. A security event's facts are keys of their own."""

    def format(self, record: logging.LogRecord) -> str:
        super().format(record)
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "process": record.process,
            "message": record.message,
            **getattr(record, "security", {}),
        }
        return json.dumps(line | ({"exception": record.exc_text} if record.exc_text else {}))


def log_activity() -> None:
    """Turn on INFO logging, for servers and workers. Other commands keep standard error for their own messages."""
    for name in ("pitaudit", "compliance", "reports"):
        logging.getLogger(name).setLevel(logging.INFO)


def _safe_message(error: BaseException) -> str:
    """The message of a database or operating-system error. Blank for other errors, which may quote personal data."""
    if isinstance(error, OperationalError):
        return ": " + str(error).partition("\n")[0]
    return f": {error.strerror}" if isinstance(error, OSError) and error.strerror else ""
