import os
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection
from django.utils import timezone

from backoffice.operations.backups import back_up
from backoffice.operations.health import key_faults
from pitaudit.commands import (
    TRAIL_KEY,
    DatabaseCommand,
    awaits_upgrade,
    cleaning_up_when_stopped,
    has_a_site,
    require_checks,
)
from pitaudit.disk import is_full_disk
from pitaudit.refusals import Refused


class Command(DatabaseCommand):
    help = "Write the database and every stored file to one ZIP. The keys are kept apart."
    start_checks = (TRAIL_KEY,)  # A backup is the way out of a database with the wrong encoding.

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", help="a new file, or a folder in which to make one named by the time")

    def prepare(self) -> None:
        """Leave an earlier release's database as it is, so that the backup is a way back to that release."""
        if not has_a_site():  # A scheduled job that lacks the settings must not report a good backup every night.
            raise Refused(
                f"There is nothing to back up: the database {connection.settings_dict['NAME']} holds no site. "
                "Check PITAUDIT_DATA_DIR and DATABASE_URL."
            )
        if awaits_upgrade():
            require_checks(*self.start_checks)
        else:
            super().prepare()

    def handle(self, *, path: str | Path, **options: Any) -> None:
        means_folder, path = str(path).endswith(("/", os.sep)), Path(path)
        if means_folder and not path.is_dir():
            raise Refused(f"There is no folder {path}.")
        if path.is_dir():
            path /= f"pitaudit-{timezone.now():%Y%m%dT%H%M%SZ}.zip"
        if not path.parent.is_dir():
            raise Refused(f"There is no folder {path.parent}.")
        try:
            with cleaning_up_when_stopped():
                manifest = back_up(path)
        except OSError as error:
            if is_full_disk(error):
                raise
            raise Refused(f"No backup was made in {path.parent}: {error.strerror or error}.") from error
        self.stdout.write(f"Backed up {sum(table.rows for table in manifest.tables.values()):,} records to {path}.")
        self.stdout.write(f"It holds no keys, and a restore needs them: keep a copy of {settings.KEY_DIR} elsewhere.")
        for fault in key_faults():
            self.stderr.write(fault)
