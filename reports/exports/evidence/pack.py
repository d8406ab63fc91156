from dataclasses import replace
from datetime import datetime
from typing import IO, Any
from zipfile import ZipFile

from django.template.loader import render_to_string
from django.utils import timezone

from compliance.imports.completeness import omissions
from compliance.notices.models import Notice
from compliance.trail.chain import head
from pitaudit import __version__
from reports.exports.catalog import LISTINGS, REPORTS
from reports.exports.evidence.archive import Archive, safe_file_name
from reports.exports.evidence.originals import POSTS, add_originals
from reports.exports.evidence.replays import add_replays
from reports.exports.evidence.sources import sources_report
from reports.exports.formats import csv, writer
from reports.exports.report_run import ReportRun, export_details
from reports.exports.scope import Scope
from reports.exports.sections import Report
from rounds.snapshot import snapshot

PURPOSE = "Evidence pack. The reports, original logs, rule sets, notices and trail of a period or one round, as a ZIP."


def write(scope: Scope, output: IO[bytes]) -> None:
    from reports.delivery.issuing import file_name, issued_pdf  # Slow to import, with ReportLab.

    notices = Notice.objects.filter(round__in=scope.versions()).order_by("number")
    for notice in notices.filter(issued=None):
        issued_pdf(notice)  # This writes to the database, so it must come before the read-only snapshot.
    with snapshot(), ZipFile(output, "w") as zip_file:
        at = timezone.now().astimezone(scope.casino.clock.zone)
        archive, reports = Archive(zip_file, at), [each for each in REPORTS.values() if scope.may(each.duty)]
        for report in reports:
            _add_report(archive, report, scope, at)
        for notice in notices.select_related("issued__file").exclude(issued=None):
            archive.add_stored(f"notices/{safe_file_name(file_name(notice))}", notice.issued.file)
        lacking = omissions(scope.casino, *scope.days)
        facts = add_rounds(archive, scope, at) | {
            "omissions": len(lacking),
            "unexplained": sum(not each.explained for each in lacking),
            "statement": [(label, " ".join(words.split())) for label, words in export_details(scope, at)],
            "left_out": [report.title for report in REPORTS.values() if report not in reports],
            "unissued": notices.filter(issued=None),
            "one_round": scope.round,
            "one_game": scope.game,
        }
        archive.add_text("README.txt", render_to_string("exports/pack_readme.txt", facts))
        archive.add_manifest()


def add_rounds(archive: Archive, scope: Scope, at: datetime) -> dict[str, Any]:
    """Add the scope's originals, sources and replays. Return what the template `exports/pack_rounds.txt` needs."""
    originals = add_originals(archive, scope)
    _add_tables(archive, ReportRun(sources_report(originals), scope, at=at), "sources/")
    return {
        "version": __version__,
        "replays": add_replays(archive, scope),
        "originals": originals,
        "posts": POSTS in archive.hashes and POSTS,
        "trail_head": head(),
    }


def _add_report(archive: Archive, report: Report, scope: Scope, at: datetime) -> None:
    """Add a report in each of its formats. One that cannot be narrowed to a round or a game covers the whole days."""
    first = scope.day_to.replace(month=1, day=1) if report.year_to_date else scope.day_from
    edition = ReportRun(report, replace(scope.keeping(report.filters), day_from=first), at=at)
    folder, formats = ("records", ["jsonl"]) if report in LISTINGS else ("reports", ["pdf", "xlsx"])
    for name in formats:
        with archive.member(f"{folder}/{report.name}.{name}") as file:
            writer(name)(edition, file)
    _add_tables(archive, edition, f"records/{report.name}-" if report in LISTINGS else f"reports/csv/{report.name}-")


def _add_tables(archive: Archive, edition: ReportRun, prefix: str) -> None:
    for section in edition.sections:
        path = prefix + section.name if len(edition.sections) > 1 else prefix.removesuffix("-")
        with archive.member(f"{path}.csv") as file:
            csv.write_section(edition, section, file)
