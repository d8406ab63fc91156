"""Whether someone has said that the key folder is copied. Pitaudit cannot see the copy, which is kept elsewhere."""

from django.conf import settings

from backoffice.operations.backups import key_hashes
from compliance.trail.chain import record
from compliance.trail.models import Entry
from pitaudit.accounts.models import User
from pitaudit.accounts.roles import Duty
from rounds.models import Property

KEYS_COPIED = "key.copied"


def keys_not_copied() -> list[str]:
    """The key files made since a copy was last confirmed; all of them if none was."""
    last = Entry.objects.filter(action=KEYS_COPIED).order_by("pk").last()
    names = key_hashes(settings.KEY_DIR) or ["trail.key"]  # A folder that has gone is not one that has been copied.
    return [name for name in names if not last or name not in last.after["keys"]]


def confirm_keys_copied(casino: Property, *, by: User) -> None:
    by.require(Duty.CONFIGURE, casino)
    names = list(key_hashes(settings.KEY_DIR))
    summary = f"Confirmed that a copy of {', '.join(names)} is kept apart from the backups"
    record(KEYS_COPIED, summary, by=by, casino=casino, after={"keys": names})
