from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings

from backoffice.operations.backups import restore
from pitaudit import commands
from reports.delivery.server.configuration import mail_server


class Command(commands.Command):
    help = "Load a backup into an empty data folder or database. Copy the key folder there first."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, help="a file that the backup command made, on either database")

    def handle(self, *, path: Path, **options: Any) -> None:
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        with commands.cleaning_up_when_stopped():
            manifest = restore(path)
        self.stdout.write(f"Restored the backup of {manifest.made_at:%Y-%m-%d %H:%M} UTC. Now run the verify command.")
        if server := mail_server():
            self.stdout.write(
                f"If this is only a trial, start neither serve nor worker: they would send mail by {server}."
            )
