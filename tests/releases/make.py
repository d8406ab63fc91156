"""Keep this release's data for later releases to open: `.venv/bin/python -m tests.releases.make`.

The play and the people are simulated, and the keys protect nothing. A folder that is committed is never made again.
"""

import gzip
import os
import shutil
import tempfile
from pathlib import Path

import django

from pitaudit import __version__
from pitaudit.commands import isolated_environment

FOLDER = Path(__file__).parent / __version__


def main():
    FOLDER.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        environment = isolated_environment(scratch) | {"DJANGO_SETTINGS_MODULE": "pitaudit.settings"}
        os.environ.clear()
        os.environ.update(environment)
        django.setup()
        from tests.releases.simulated_site import fill
        from tests.site import Site

        site = Site(Path(scratch))
        site.run("migrate")
        fill()
        site.run("verify")
        for slug in ("iowa", "pennsylvania", "washington"):
            hands = site.run("export", "hands", "--property", slug, "--format", "jsonl").stdout
            (FOLDER / f"{slug}.jsonl.gz").write_bytes(gzip.compress(hands.encode()))
        site.run("backup", FOLDER / "backup.zip")
        shutil.copytree(Path(scratch, "keys"), FOLDER / "keys")


if __name__ == "__main__":
    main()
