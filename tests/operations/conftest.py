"""Real server processes. Each test starts its own, and ends only those."""

import json
import os
import shutil
import signal
import subprocess
import time
import urllib.error
import urllib.request
from contextlib import suppress
from datetime import UTC, datetime

import pytest

from backoffice.benchmark.harness import free_port, listening
from rounds.logs import write_log
from rounds.rulesets import load_ruleset
from rounds.simulation import Plan, simulate
from tests.site import need

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def token_for_two_properties(site):
    """Set the site up, and return a table system's token."""
    slugs = ("riverside", "harbor")
    properties = [("add_property", slug, "--ruleset", "iowa") for slug in slugs]
    grants = [("add_user", "pit", "--property", slug, "--role", "sender") for slug in slugs]
    return site.run_all(*properties, *grants, ("add_token", "pit"))[-1].strip()


def eventually(check, what, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, f"still waiting for {what}"
        time.sleep(0.02)
    return result


def fetch(url, data=None, **headers):
    """The status and the JSON body."""
    try:
        with _DIRECT.open(urllib.request.Request(url, data, headers), timeout=60) as response:
            return response.status, json.load(response)
    except urllib.error.HTTPError as error:
        return error.code, json.load(error)


class Process:
    def __init__(self, command, env, output):
        self.output = output
        with output.open("w") as file:
            self.popen = subprocess.Popen(
                command, env=env, stdin=subprocess.DEVNULL, stdout=file, stderr=file, start_new_session=True
            )

    def says(self, words):
        def line():
            lines = self.output.read_text().splitlines()
            found = next((each for each in lines if words in each), None)
            assert found or self.popen.poll() is None, "\n".join(lines)
            return found

        return eventually(line, words)

    def kill(self):
        """kill -9, of it and its children."""
        with suppress(ProcessLookupError):
            os.killpg(self.popen.pid, signal.SIGKILL)
        self.popen.wait()


@pytest.fixture
def start(tmp_path):
    need(os.name == "posix", "process groups")
    started = []

    def start(command, env=None):
        started.append(Process(command, env, tmp_path / f"process-{len(started)}.log"))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        print(process.output.read_text()[-3000:])


@pytest.fixture
def serve(start):
    def serve(site):
        server = start(site.command("serve", "--port", 0), site.env)
        server.url = server.says("Pitaudit is at").split()[-1].rstrip("/")
        return server

    return serve


@pytest.fixture
def worker(start):
    def worker(site, concurrency=2):
        process = start(site.command("worker", "--concurrency", concurrency), site.env)
        process.says("The worker is ready")
        return process

    return worker


class Redis:
    def __init__(self, start):
        self._start, self.port = start, free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        self.process = self._start(["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""])
        eventually(lambda: listening(self.port), "Redis")


@pytest.fixture
def redis(start):
    """A Redis of this test's own, not yet started."""
    need(shutil.which("redis-server"), "redis-server")
    return Redis(start)


@pytest.fixture(scope="session")
def play():
    return list(simulate(load_ruleset("iowa"), Plan(end=datetime(2026, 3, 15, tzinfo=UTC), hands=12_000)))


@pytest.fixture
def write(tmp_path):
    def write(rounds, name="log.csv"):
        with (tmp_path / name).open("w", newline="") as file:
            write_log(rounds, file)
        return tmp_path / name

    return write
