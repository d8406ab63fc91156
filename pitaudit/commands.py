"""Base classes and helpers for management commands."""

import os
import signal
import sqlite3
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core import checks
from django.core.management import BaseCommand, CommandError, call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from pitaudit.disk import is_full_disk
from pitaudit.new_database import create_tables
from pitaudit.outages import never_connected
from pitaudit.refusals import Refused

BAD_INPUT = 2
# Tags of the system checks in `backoffice.operations.checks`.
TRAIL_KEY, TAX_KEY, ENCODING, FOLDERS = "trail_key", "tax_key", "encoding", "folders"


class Command(BaseCommand):
    """A command that needs no database. Refusals and disk or database errors exit with a plain message and status 2."""

    requires_system_checks = []
    suppressed_base_arguments = {
        *("--version", "--verbosity", "--settings", "--pythonpath", "--traceback", "--no-color", "--force-color")
    }

    def execute(self, *args: Any, **options: Any) -> Any:
        self.stderr.style_func = str  # Standard error also carries warnings and progress, so do not colour it red.
        try:
            self.prepare()
            return super().execute(*args, **options)
        except Refused as refusal:
            raise CommandError(str(refusal), returncode=BAD_INPUT) from refusal
        except BrokenPipeError:
            raise
        except (DatabaseError, sqlite3.Error, OSError) as error:
            raise CommandError(_in_plain_words(error), returncode=BAD_INPUT) from error

    def run_from_argv(self, argv: list[str]) -> None:
        try:
            # Django would put "CommandError:" in front, which means nothing to the people who read this.
            super().run_from_argv([*argv[:2], "--traceback", *argv[2:]])
        except CommandError as error:
            self.stderr.write(str(error))
            sys.exit(error.returncode)

    def prepare(self) -> None:
        pass


class DatabaseCommand(Command):
    """A command that works on stored data. It creates the database if there is none yet."""

    start_checks: tuple[str, ...] = (TRAIL_KEY, ENCODING)

    def prepare(self) -> None:
        require_checks(*self.start_checks)
        prepare_database()


def faults_found(*tags: str) -> list[str]:
    """The errors that the system checks with these tags find, as sentences."""
    found = checks.run_checks(tags=list(tags), include_deployment_checks=True) if tags else []
    return [fault.msg for fault in found if fault.is_serious()]


def require_checks(*tags: str) -> None:
    if faults := faults_found(*tags):
        raise Refused("\n".join(faults))


def prepare_database() -> None:
    """Create the data folder, and create or upgrade the tables.

    An earlier release's SQLite database is backed up first, since an upgrade cannot be undone. An existing PostgreSQL
    database is never upgraded here, since others may be using it: that is left to `migrate`.
    """
    settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    # Two commands may both try to migrate at once. SQLite is used as a file lock that works on every system.
    with closing(sqlite3.connect(settings.DATA_DIR / "migrate.lock", timeout=600)) as lock:
        lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        executor = MigrationExecutor(connection)
        if executor.loader.applied_migrations.keys() - executor.loader.disk_migrations.keys():
            raise Refused("The database is from a later release. Install that, or restore a backup made by this one.")
        if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return
        if not connection.introspection.table_names():
            create_tables(executor)
        elif connection.vendor != "sqlite" and executor.loader.applied_migrations:
            raise Refused("The database is from an earlier release: back it up, then run the migrate command.")
        else:
            if _has_a_trail(executor):
                _back_up_before_upgrade()
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def has_a_site() -> bool:
    """Whether the database has Pitaudit's tables. Asking creates nothing."""
    if connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).exists():
        return False
    return "trail_entry" in connection.introspection.table_names()


def awaits_upgrade() -> bool:
    """Whether the database holds a site that `migrate` has yet to bring up to this release."""
    if not has_a_site():
        return False
    executor = MigrationExecutor(connection)
    return _has_a_trail(executor) and bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def _back_up_before_upgrade() -> None:
    # Named by the day, or a service that keeps restarting after a failed upgrade would fill the disk.
    backup = settings.DATA_DIR / f"before-upgrade-{timezone.now():%Y%m%d}.zip"
    if not backup.exists():
        print("The database is from an earlier release. It is backed up, and then upgraded.", file=sys.stderr)
        call_command("backup", backup, stdout=sys.stderr)


def _has_a_trail(executor: MigrationExecutor) -> bool:
    return ("trail", "0001_initial") in executor.loader.applied_migrations


def isolated_environment(data_dir: str) -> dict[str, str]:
    """Environment variables for a scratch site in `data_dir`, without the real site's folders, servers and mail."""
    real = ("PITAUDIT_", "DATABASE_URL", "CELERY_", "EMAIL_URL")
    others = {name: value for name, value in os.environ.items() if not name.startswith(real)}
    return others | {"PITAUDIT_DATA_DIR": data_dir}


@contextmanager
def cleaning_up_when_stopped() -> Iterator[None]:
    """Turn SIGTERM, which systemd and `timeout` send, into an exit that runs the block's clean-up, as Ctrl+C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    earlier = signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, earlier)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yield an `update(done, total)` function for a progress bar.

    It shows on standard error, and only on a terminal.
    """
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal) as bar:
        job = bar.add_task(escape(label), total=None)
        yield lambda done, total: bar.update(job, completed=done, total=total)


def _in_plain_words(error: Exception) -> str:
    if is_full_disk(error):
        return (
            "A disk is full, so the unfinished step was not stored; all before it is safe. Make room where the data "
            "is kept, where this command writes and in the temporary folder (TMPDIR), then run it again."
        )
    if isinstance(error, OSError):
        return f"{error.filename or 'A file'}: {error.strerror or error}"
    if never_connected(error):
        return f"The database is not answering, and any unfinished step was not stored: {error}"
    return f"The database failed, and the unfinished step was not stored: {error}"
