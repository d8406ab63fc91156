"""What `inside.py` can run. Each step prints its result."""

import json
import random
import statistics
import threading
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from pathlib import Path

from django.db import connection, reset_queries
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from backoffice.benchmark.harness import SLUG, wait_for
from compliance.imports.arrival.receiving import receive
from compliance.imports.pipeline.steps import new_import
from compliance.totals.refreshing import refresh_totals
from pitaudit.accounts.models import Grant, User
from pitaudit.accounts.roles import Role
from pitaudit.refusals import Refused
from pitaudit.web.templatetags.kit import page_about
from rounds.models import Import, Property

PEOPLE = 20
THINKING_SECONDS = 2
VISITS = 31


def shuffle(source: str, target: str) -> None:
    header, *rows = Path(source).read_bytes().splitlines(keepends=True)
    random.Random(0).shuffle(rows)
    Path(target).write_bytes(b"".join([header, *rows]))


def queue(*logs: str) -> None:
    for log in logs:
        with Path(log).open("rb") as stream:
            receive(new_import(Property.objects.get(), Path(log).name, door=Import.Door.UPLOAD, by=None), stream)


def add_up_totals() -> None:
    """Do what a worker would have done by now."""
    refresh_totals(Property.objects.get())


def database_size() -> None:
    on_sqlite = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
    with connection.cursor() as cursor:
        cursor.execute(on_sqlite if connection.vendor == "sqlite" else "SELECT pg_database_size(current_database())")
        print(cursor.fetchone()[0])


def watch_imports() -> None:
    """Print the seconds from the first import's start to the last one's end."""
    wait_for(Import.objects.exclude(state=Import.State.WAITING).exists, "a worker")
    started = time.perf_counter()
    _wait_for_imports()
    print(time.perf_counter() - started)


def time_pages() -> None:
    """Print each page's median time and number of queries, as JSON."""
    observer, executive, timings = _signed_in("observer"), _signed_in("executive", [Role.EXECUTIVE]), {}
    visits = [(observer, *each) for each in _pages().items()] + [(executive, *each) for each in _year_pages().items()]
    for client, name, url in visits:
        seconds = []
        for _ in range(VISITS):
            reset_queries()  # Django's log of them is bounded, and once it is full every page would count none.
            with CaptureQueriesContext(connection) as queries:
                started = time.perf_counter()
                status = client.get(url).status_code
                seconds.append(time.perf_counter() - started)
            if status != 200:
                raise Refused(f"{url} answered {status}.")
        timings[name] = (statistics.median(seconds), len(queries))
    print(json.dumps(timings))


def browse(port: str, log: str) -> None:
    """Simulate users opening pages and exporting reports while `log` is imported. Print errors and timings as JSON."""
    urls, over = list(_pages().values()), threading.Event()
    export = f"{reverse('exports:index', args=[SLUG])}mispays/?format=csv"
    cookies = [_signed_in(f"observer{n}").cookies.output([], "", ";").strip() for n in range(PEOPLE)]

    def person(cookie: str) -> list[tuple[int, float]]:
        dice, visits = random.Random(cookie), list[tuple[int, float]]()
        while not visits or not over.wait(dice.uniform(0, 2 * THINKING_SECONDS)):
            started, server = time.perf_counter(), HTTPConnection("127.0.0.1", int(port), timeout=600)
            try:
                server.request("GET", export if dice.random() < 0.02 else dice.choice(urls), headers={"Cookie": cookie})
                response = server.getresponse()
                response.read()
                visits.append((response.status, time.perf_counter() - started))
            except OSError:
                visits.append((0, time.perf_counter() - started))
            server.close()
        return visits

    with ThreadPoolExecutor(PEOPLE) as people:
        browsing = people.map(person, cookies)
        try:
            queue(log)
            _wait_for_imports()
        finally:
            over.set()
    statuses, seconds = zip(*(visit for visits in browsing for visit in visits), strict=True)
    counts = {"requests": len(statuses), "errors": len(statuses) - statuses.count(200)}
    print(json.dumps(counts | {"median": statistics.median(seconds), "slowest": max(seconds)}))


def _wait_for_imports() -> None:
    unfinished = Import.objects.filter(state__in=(Import.State.WAITING, Import.State.RUNNING))
    wait_for(lambda: not unfinished.exists(), "the imports")
    if failed := Import.objects.exclude(state=Import.State.DONE).first():
        raise Refused(f"The import of {failed} did not succeed: {failed.failure}")


def _signed_in(username: str, roles: Iterable[Role] = (Role.SURVEILLANCE, Role.AUDITOR)) -> Client:
    user = User.objects.create_user(username)
    for role in roles:
        Grant.objects.create(user=user, casino=Property.objects.get(), role=role)
    client = Client(SERVER_NAME="localhost")
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return client


def _pages() -> dict[str, str]:
    # The same kind of round at either size: a round's sign-offs, if it has any, take a few queries of their own.
    underpays = Property.objects.get().findings.filter(code="underpay", round__approvals=None)
    mispaid = underpays.order_by("gaming_day", "pk").last()
    played = mispaid.round if mispaid else Property.objects.get().rounds.latest("pk")
    return {
        "Home": reverse("office:home", args=[SLUG]),
        "Queue": reverse("review:queue", args=[SLUG]),
        "Round": played.get_absolute_url(),
        "Day": reverse("exports:day", args=[SLUG, played.gaming_day]),
    }


def _year_pages() -> dict[str, str]:
    """The pages that cover a year or more, and so must not read its hands."""
    casino = Property.objects.get()
    played = casino.rounds.latest("gaming_day", "played_at")
    return {
        "Year's dashboard": reverse("office:home", args=[SLUG], query={"period": "year"}),
        "Year-to-date report": reverse("exports:report", args=[SLUG, "performance"]),
        "Player search": reverse("office:search", args=[SLUG], query={"find": "P007"}),
        "Round search": reverse("office:search", args=[SLUG], query={"find": played.number[-3:]}),
        "Dealer's": page_about(casino, "dealer", played.dealer),
    }
