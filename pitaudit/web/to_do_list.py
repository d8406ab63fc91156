"""The home page's to-do list. An app adds items through a `to_do` module with a `to_do(user, casino)` function."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from django.utils import timezone

from pitaudit.accounts.models import User
from pitaudit.app_discovery import app_modules
from rounds.models import Property


@dataclass(frozen=True, slots=True)
class ToDo:
    title: str
    url: str
    count: int = 1
    detail: str = ""
    due_by: datetime | None = None
    urgent: bool = False
    overlaps: bool = False  # Other items count the same work, so the sidebar's counts leave this one out.


def gather_to_dos(user: User, casino: Property) -> list[ToDo]:
    """The user's to-do items from every app, earliest deadline first.

    An urgent item without a deadline ranks as due in a day, and any other comes last.
    """
    items = [item for module in app_modules("to_do") for item in module.to_do(user, casino)]
    tomorrow, never = timezone.now() + timedelta(days=1), datetime.max.replace(tzinfo=UTC)
    return sorted(items, key=lambda item: (item.due_by or (tomorrow if item.urgent else never), not item.urgent))
