"""The benchmark's trials: one function for each speed or memory target."""

import json
import shutil
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import psycopg

from backoffice.benchmark.harness import (
    POSTGRESQL,
    RULESET,
    RUNS,
    SLUG,
    SQLITE,
    Bench,
    Cost,
    Measurement,
    ScratchSite,
    free_port,
    listening,
    memory,
    ratio,
    running,
    side_by_side,
    wait_for,
)

FILES = 8
ORDERS = {"sorted": False, "shuffled": True}


def audit(bench: Bench) -> Iterator[Measurement]:
    for order, shuffled in ORDERS.items():
        log, tenth = (bench.log(hands, shuffled=shuffled) for hands in (bench.hands, bench.hands // 10))
        whole, baseline = bench.beside_baseline(partial(_audit, bench, log))
        yield _against_baseline(f"audit, {order}", whole, baseline, 4)
        yield memory(f"audit, {order}: memory", whole, 300)
        yield _against_tenth(f"audit, {order}", whole, partial(_audit, bench, tenth))


def mixed(bench: Bench) -> Iterator[Measurement]:
    log = bench.log(bench.hands, mixed=True)
    whole, baseline = bench.beside_baseline(partial(_audit, bench, log), log)
    yield _against_baseline("audit, mixed games", whole, baseline, 5)
    yield memory("audit, mixed games: memory", whole, 300)


def _audit(bench: Bench, log: Path) -> Cost:
    return bench.nowhere.run("audit", log, "--ruleset", RULESET, "--format", "jsonl")


def ingest(bench: Bench) -> Iterator[Measurement]:
    def cost(database: str, log: Path) -> Cost:
        if log == bench.log(bench.hands) and database not in kept:
            kept.add(database)
            return bench.kept_site(database).ingest(log)
        with bench.site(database) as site:
            return site.ingest(log)

    kept: set[str] = set()
    for database in bench.databases:
        for order, shuffled in ORDERS.items():
            log, tenth = (bench.log(hands, shuffled=shuffled) for hands in (bench.hands, bench.hands // 10))
            whole, baseline = bench.beside_baseline(partial(cost, database, log))
            work = f"ingest, {database}, {order}"
            yield _against_baseline(work, whole, baseline, 10)
            yield memory(f"{work}: memory", whole, 400)
            yield _against_tenth(work, whole, partial(cost, database, tenth))
            if database == POSTGRESQL and not shuffled:
                yield Measurement(f"{work}: time to a bare COPY's", f"{whole.seconds / _bare_copy(bench):.1f}x")
        size = int(bench.stored(database).inside("database_size"))
        yield Measurement(f"ingest, {database}: size of a hand, with its log", f"{size // bench.hands} bytes")


def verify(bench: Bench) -> Iterator[Measurement]:
    bench.log(bench.hands)
    side_by_side(*(partial(_add_up_totals, bench, database) for database in bench.databases))
    for database in bench.databases:
        whole, baseline = bench.beside_baseline(partial(bench.stored(database).run, "verify"))
        yield _against_baseline(f"verify, {database}", whole, baseline, 8)
        yield memory(f"verify, {database}: memory", whole, 400)


def _add_up_totals(bench: Bench, database: str) -> None:
    bench.stored(database).inside("add_up_totals")


def _against_tenth(work: str, whole: Cost, tenth: Callable[[], Cost]) -> Measurement:
    seconds = statistics.median(tenth().seconds for _ in range(RUNS))
    return ratio(f"{work}: ten times the hands", whole.seconds / seconds, 11)


def _against_baseline(work: str, cost: Cost, baseline: float, at_most: int) -> Measurement:
    figure = ratio(f"{work}: time to the baseline's", cost.seconds / baseline, at_most)
    return figure._replace(measured=f"{figure.measured} ({cost.seconds:.1f} s to {baseline:.1f} s)")


def _bare_copy(bench: Bench) -> float:
    """The seconds that PostgreSQL's COPY takes to load the same log into text columns with no index."""
    with bench.site(POSTGRESQL) as site, psycopg.connect(site.env["DATABASE_URL"]) as database:
        with bench.log(bench.hands).open("rb") as log:
            database.execute(
                f"CREATE TABLE bare ({', '.join(f'c{n} text' for n in range(log.readline().count(b',') + 1))})"
            )
            started = time.perf_counter()
            with database.cursor().copy("COPY bare FROM STDIN (FORMAT csv)") as copy:
                while block := log.read(1 << 20):
                    copy.write(block)
        database.commit()
        return time.perf_counter() - started


def workers(bench: Bench) -> Iterator[Measurement]:
    if not (bench.postgres_url and shutil.which("redis-server")):
        yield Measurement("Two workers against one", "not run: needs --postgres and redis-server")
        return
    gain = statistics.median(_working_seconds(bench, 1) / _working_seconds(bench, 2) for _ in range(RUNS))
    yield Measurement(
        f"{FILES} files, two workers against one: throughput", f"{gain:.2f}x", "at least 1.5x", gain >= 1.5
    )


def _working_seconds(bench: Bench, count: int) -> float:
    logs, port = [bench.log(bench.hands // FILES, earlier=n) for n in range(FILES)], free_port()
    with bench.site(POSTGRESQL) as site, ExitStack() as servers:
        site.env["CELERY_BROKER_URL"] = f"redis://127.0.0.1:{port}/0"
        servers.enter_context(running("redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""))
        wait_for(lambda: listening(port), "Redis")
        site.inside("queue", *logs)
        for _ in range(count):
            servers.enter_context(running(sys.executable, "-m", "pitaudit", "worker", "--concurrency", 1, env=site.env))
        return float(site.inside("watch_imports"))


def pages(bench: Bench) -> Iterator[Measurement]:
    def fill(database: str, small: ScratchSite) -> None:
        small.ingest(small_log)
        large[database] = bench.stored(database, to_change=True)
        for site in (small, large[database]):  # Both alike: Home makes one more query until `verify` has run once.
            site.run("verify")
        for earlier in range(1, 5):
            large[database].ingest(bench.log(bench.hands, earlier=earlier))
        for site in (small, large[database]):
            site.ingest(unsigned_log)
            site.inside("add_up_totals")

    large: dict[str, ScratchSite] = {}
    small_log, unsigned_log = bench.log(bench.hands // 20), bench.unsigned_log
    side_by_side(*(partial(bench.log, bench.hands, earlier=earlier) for earlier in range(5)))
    with ExitStack() as sites:
        small = {database: sites.enter_context(bench.site(database)) for database in bench.databases}
        side_by_side(*(partial(fill, *each) for each in small.items()))
        for database in bench.databases:
            yield from _page_figures(bench, database, small[database], large[database])


def _page_figures(bench: Bench, database: str, small: ScratchSite, large: ScratchSite) -> Iterator[Measurement]:
    few, many = (json.loads(site.inside("time_pages")) for site in (small, large))
    for name, (seconds, queries) in many.items():
        work = f"{name} page, {database}, {5 * bench.hands:,} hands to {bench.hands // 20:,}"
        slower, fixed = seconds / few[name][0], queries == few[name][1]
        measured = f"{slower:.2f}x ({seconds * 1000:.0f} ms); {queries} and {few[name][1]} queries"
        yield Measurement(work, measured, "at most 2x; as many queries", slower <= 2 and fixed)


def export(bench: Bench) -> Iterator[Measurement]:
    def costs(site: ScratchSite, hands: int) -> dict[str, Cost]:
        options = ("export", "hands", "--property", SLUG, "--output")
        return {
            form: site.run(*options, bench.folder / f"{hands}.{form}", "--format", form)
            for form in ("jsonl", "csv", "xlsx")
        }

    with bench.site(SQLITE) as small:
        small.ingest(bench.log(bench.hands // 10))
        tenth, whole = costs(small, bench.hands // 10), costs(bench.stored(SQLITE), bench.hands)
    for form, cost in whole.items():
        growth = cost.megabytes / tenth[form].megabytes
        work = f"export hands as {form}: memory for ten times the hands"
        yield Measurement(work, f"{growth:.2f}x ({cost.megabytes} MB)", "flat: at most 1.25x", growth <= 1.25)


def browsing(bench: Bench) -> Iterator[Measurement]:
    for database in bench.databases:
        with bench.site(database) as site:
            site.ingest(bench.log(bench.hands // 20))
            log, port = bench.log(bench.hands, earlier=1), free_port()
            with running(sys.executable, "-m", "pitaudit", "serve", "--port", port, env=site.env):
                wait_for(partial(listening, port), "the server")
                seen = json.loads(site.inside("browse", port, log))
        measured = "{errors} errors in {requests:,} requests; median {median:.2f} s, slowest {slowest:.1f} s".format(
            **seen
        )
        yield Measurement(f"20 people browsing during an import, {database}", measured, "no errors", not seen["errors"])


TRIALS: dict[str, Callable[[Bench], Iterator[Measurement]]] = {
    trial.__name__: trial for trial in (audit, mixed, ingest, verify, export, pages, workers, browsing)
}
