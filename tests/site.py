"""Running the product's commands as its users do, each in a process of its own."""

import json
import os
import subprocess
import sys
import uuid
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest

ROOT = Path(__file__).parents[1]
POSTGRES_URL = os.environ.get("TEST_DATABASE_URL") or "postgresql://postgres@127.0.0.1:5432/postgres"

_IN_TURN = """
import io, json
from django.core.management import call_command
printed = []
for arguments in {commands!r}:
    call_command(*arguments, stdout=(text := io.StringIO()))
    printed.append(text.getvalue())
print(json.dumps(printed))
"""


def need(present, what):
    """Skip where a server or a browser is absent; in CI nothing skips."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


@contextmanager
def postgres_database(server_url=POSTGRES_URL):
    try:
        server = psycopg.connect(server_url, autocommit=True, connect_timeout=5)
    except psycopg.OperationalError:
        server = None
    need(server, "PostgreSQL (set TEST_DATABASE_URL)")
    name = f"test_pitaudit_{uuid.uuid4().hex}"
    with server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server_url)._replace(path=f"/{name}").geturl()
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


class Site:
    def __init__(self, data_dir, **env):
        self.data_dir = data_dir
        own = {"DJANGO_SETTINGS_MODULE": "pitaudit.settings", "PITAUDIT_DATA_DIR": str(data_dir), "DATABASE_URL": ""}
        self.env = {**os.environ, **own, **env}
        self.env.pop("DJANGO_ALLOW_ASYNC_UNSAFE", None)
        self.env.pop("PYTHONDONTWRITEBYTECODE", None)  # Hundreds of commands start in one run.

    def command(self, *arguments):
        return [sys.executable, str(ROOT / "manage.py"), *map(str, arguments)]

    def run(self, *arguments, status=0, **options):
        done = subprocess.run(
            self.command(*arguments), env=self.env, capture_output=True, encoding="utf-8", timeout=300, **options
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def run_all(self, *commands):
        """What each of these commands prints. They share one process, since starting one takes most of a second."""
        script = _IN_TURN.format(commands=[list(map(str, arguments)) for arguments in commands])
        return json.loads(self.run("shell", "--no-imports", "-c", script).stdout)

    def token(self, role, slug):
        """An API token of a new user with that role."""
        return self.run_all(("add_user", role, "--property", slug, "--role", role), ("add_token", role))[1].strip()
