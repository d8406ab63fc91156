import gc
import itertools
from pathlib import Path

import pytest
from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.test.utils import setup_databases, teardown_databases
from hypothesis import HealthCheck, settings

from compliance.properties import add_property
from pitaudit.accounts.models import Grant, User
from pitaudit.new_database import create_tables
from rounds import seals
from rounds.rulesets import read_document
from tests.site import Site, postgres_database

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

gc.set_threshold(50_000)  # As in `pitaudit.cli`.

pytest_plugins = ["tests.browser"]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "django_db_setup" in item.fixturenames or item.get_closest_marker("django_db"):
            item.add_marker("database")


@pytest.fixture(scope="session")
def shared():
    """Reference material that is not ours to ship: the rule documents, IRS files and labelled hands."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the reference folder ../shared is absent")
    return folder


@pytest.fixture(scope="session")
def django_db_setup(django_test_environment, django_db_modify_db_settings, django_db_blocker):
    """The test database gets its tables as a new site does. `tests/releases` runs the migrations."""
    with django_db_blocker.unblock(), pytest.MonkeyPatch.context() as patch:
        patch.setattr(migrate.Command, "handle", lambda *_, **__: create_tables(MigrationExecutor(connection)))
        made = setup_databases(verbosity=0, interactive=False, serialized_aliases=[])
    yield
    with django_db_blocker.unblock():
        teardown_databases(made, verbosity=0)


@pytest.fixture(scope="session", autouse=True)
def _flush_past_the_seals():
    """Django empties every table after a transactional test, and then places the seals again."""
    operations = type(connection.ops)
    flush = operations.execute_sql_flush

    def lift_then_flush(self, statements):
        seals.lift()
        flush(self, statements)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(operations, "execute_sql_flush", lift_then_flush)
        yield


@pytest.fixture
def casino(db):
    """An Iowa property."""
    return add_property("riverside", read_document("iowa"), name="Riverside")


@pytest.fixture
def staff(casino):
    """`staff("manager")` is a new user with that role at `casino`, whose password is "password"."""
    numbers = itertools.count(1)

    def hire(*roles, at=casino, office="", **fields):
        name = fields.pop("username", f"{'-'.join(roles) or 'nobody'}{next(numbers)}")
        user = User.objects.create_user(name, password="password", **{"email": f"{name}@example.com", **fields})
        for role in roles:
            Grant.objects.create(user=user, casino=at, role=role, office=office if role == "executive" else "")
        return user

    return hire


@pytest.fixture
def site(tmp_path):
    """An empty installation on SQLite, driven through its commands."""
    return Site(tmp_path / "data")


@pytest.fixture
def postgres_site(tmp_path):
    """The same on a PostgreSQL database of its own."""
    with postgres_database() as url:
        yield Site(tmp_path / "postgres-data", DATABASE_URL=url)
