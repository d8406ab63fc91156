"""A database as release 1.0.0 left it is upgraded where it stands, used, and can be gone back from."""

import json
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import psycopg
import pytest

from tests.releases.secrets import AUTHENTICATOR_KEY
from tests.site import Site, postgres_database

RELEASE = Path(__file__).parent / "1.0.0"
# That release's own migrations and rows, and nothing later. Its backup has no authenticator, so one is added.
AS_RELEASED = f"""
import zipfile, msgspec
from django.db.migrations.loader import MigrationLoader
from backoffice.operations.backups import Manifest, _load_all
from rounds import seals
archive = zipfile.ZipFile({str(RELEASE / "backup.zip")!r})
manifest = msgspec.json.decode(archive.read("manifest.json"), type=Manifest)
_load_all(manifest, archive)
then = MigrationLoader(None).project_state(manifest.migrations).apps
auditor = then.get_model("accounts.User").objects.get(username="auditor")
then.get_model("otp_totp.TOTPDevice").objects.create(user=auditor, key={AUTHENTICATOR_KEY.hex()!r})
seals.place(apps=then)
"""
USE = f"""
import sys
from django.core.management import call_command
from django.test import Client
from django_otp.oath import totp
from pitaudit.accounts.models import User
from rounds.models import Import
from tests.play import load
auditor = User.objects.get(username="auditor")
auditor.set_password("a few unrelated words")
auditor.save()
browser = Client(HTTP_HOST="localhost")
browser.post("/account/sign-in/", {{"username": "auditor", "password": "a few unrelated words"}})
assert "_auth_user_id" not in browser.session
browser.post("/account/sign-in/code/", {{"code": "%06d" % totp({AUTHENTICATOR_KEY!r})}})
assert browser.session["_auth_user_id"] == str(auditor.pk)

first = Import.objects.earliest("pk")
again = load(first.casino, b"".join(first.original.blocks()) + b"\\n")
assert (again.new_rounds, again.conflicts, again.repeated_rounds) == (0, 0, first.new_rounds)
call_command("verify")
"""
DESCRIBE = """
import json
from pitaudit.commands import prepare_database
from tests.releases.schema import schema
prepare_database()
print(json.dumps(schema()))
"""
ENTRY_AS_RELEASED = """
    INSERT INTO trail_entry (id, at, by_name, action, subject, summary, before, after, key_id, digest)
    SELECT id + 1000, at, by_name, action, subject, summary, before, after, key_id, digest FROM trail_entry WHERE id = 1
"""


def as_released(site):
    shutil.copytree(RELEASE / "keys", site.data_dir / "keys")
    site.run("shell", "--no-imports", "-c", AS_RELEASED)
    return site


def schema_of(site):
    """A new site gets its tables from the models, and an upgraded one from the migrations. They must agree."""
    return json.loads(site.run("shell", "--no-imports", "-c", DESCRIBE).stdout)


def contents(backup):
    """A backup's migrations and rows, but for the authenticators."""
    with zipfile.ZipFile(backup) as archive:
        manifest = json.loads(archive.read("manifest.json"))
        del manifest["tables"]["otp_totp.totpdevice"]
        return manifest["migrations"], {
            name: [
                dict(zip(table["fields"], json.loads(line), strict=True))
                for line in archive.read(f"{name}.jsonl").splitlines()
            ]
            for name, table in manifest["tables"].items()
        }


def test_sqlite_is_backed_up_and_upgraded_by_the_first_command(site, tmp_path):
    upgrade = as_released(site).run("verify")
    (backup,) = site.data_dir.glob("before-upgrade-*.zip")
    assert (str(backup) in upgrade.stderr, upgrade.stdout.startswith("Nothing is altered")) == (True, True)
    assert contents(backup) == contents(RELEASE / "backup.zip")
    assert schema_of(site) == schema_of(Site(tmp_path / "new"))

    site.run("shell", "--no-imports", "-c", USE)
    database = site.data_dir / "pitaudit.sqlite3"
    assert AUTHENTICATOR_KEY.hex().encode() not in database.read_bytes()
    with closing(sqlite3.connect(database)) as old_release, pytest.raises(sqlite3.IntegrityError, match="witnessed"):
        old_release.execute(ENTRY_AS_RELEASED)


def test_postgresql_waits_for_migrate_which_needs_the_key(postgres_site, tmp_path):
    site = as_released(postgres_site)
    assert "back it up, then run the migrate command" in site.run("verify", status=2).stderr
    keys = (site.data_dir / "keys").rename(tmp_path / "keys")
    assert "trail.key cannot be read" in site.run("migrate", status=2).stderr
    keys.rename(site.data_dir / "keys")
    site.run("backup", tmp_path / "before.zip")
    assert contents(tmp_path / "before.zip") == contents(RELEASE / "backup.zip")

    site.run("migrate")
    with postgres_database() as empty:
        assert schema_of(site) == schema_of(Site(tmp_path / "new", DATABASE_URL=empty))
    site.run("shell", "--no-imports", "-c", USE)
    with psycopg.connect(site.env["DATABASE_URL"]) as old_release, pytest.raises(psycopg.IntegrityError):
        old_release.execute(ENTRY_AS_RELEASED)
