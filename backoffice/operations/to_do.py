from collections.abc import Iterator

from django.conf import settings
from django.urls import reverse

from backoffice.operations.models import Pulse
from backoffice.operations.status_checks import StatusChecks
from pitaudit.accounts.models import User
from pitaudit.accounts.roles import Duty
from pitaudit.keys import key_exists
from pitaudit.web.to_do_list import ToDo
from rounds.models import Property


def to_do(user: User, casino: Property) -> Iterator[ToDo]:
    if not user.may(Duty.CONFIGURE, casino):
        return
    troubles, url = StatusChecks(casino), reverse("operations:status", args=[casino.slug])
    if not key_exists("trail"):
        yield ToDo("The key is missing", url, detail="Nothing can be saved until IT restores trail.key.", urgent=True)
    if silent := Pulse.silent():
        command = "worker" if Pulse.Part.WORKERS in silent else "beat"
        command = command if settings.CELERY_BROKER_URL else "serve"
        detail = f"Mail and the inboxes wait. Ask IT to check the {command} command."
        yield ToDo("Background work has stopped", url, detail=detail, urgent=True)
    if troubles.stuck_imports:
        yield ToDo("Imports that are stuck or have failed", url, len(troubles.stuck_imports), urgent=True)
    if troubles.silent_tables:
        yield ToDo("Tables that have gone silent", url, len(troubles.silent_tables))
    if troubles.backup_overdue:
        yield ToDo("No recent backup", url, detail="Ask IT to run the backup command every day.")
