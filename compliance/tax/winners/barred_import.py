"""Imports a barred list from a CSV file or a workbook. The file is not kept, since such lists often contain TINs."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from itertools import islice
from typing import NamedTuple

from django.db import transaction

from compliance.tax.models import Bar
from compliance.tax.text import plain_name, tidy
from compliance.tax.winners.barred import check_dates
from compliance.tins import hide_hyphenated_tins, hide_tins
from compliance.trail.chain import record
from pitaudit.accounts.models import User
from pitaudit.accounts.roles import Duty
from pitaudit.refusals import Refused
from rounds.logs import Problem, Source, UnreadableLog, read_date, read_rows
from rounds.logs.formats.decoding import ASSUMED_ENCODING, is_garbled_name
from rounds.logs.values.text import read_id
from rounds.models import Property

MOST_ENTRIES = 100_000
_HEADER_WITHIN = 20
_SPELLINGS = {
    "name": "name, full name, patron, patron name, player name",
    "first_name": "first name, first, given name, forename",
    "middle_name": "middle name, middle",
    "last_name": "last name, last, surname, family name",
    "birth_date": "birth date, date of birth, dob, born",
    "player_id": "player id, player, patron id, card number, account, account number",
    "since": "barred from, from, since, barred since, barred on, date barred, start, start date, effective date",
    "until": "barred until, until, to, barred to, end, end date, expires, expiry, expiry date, expiration date",
    "reason": "reason, type, note, notes",
}
_COLUMNS = {each.replace(" ", ""): column for column, names in _SPELLINGS.items() for each in names.split(", ")}
_DAMAGED = re.compile(r"[\x00-\x1f\ud800-\udfff]")  # A byte that fits no character is read as a surrogate.
_NAME_COLUMNS = ("name", "first_name", "middle_name", "last_name")
_FULL_YEAR = re.compile(r"\d{4}")
_NO_END = {"permanent", "life", "lifetime", "indefinite", "never"}


class BarredFile(NamedTuple):
    bars: list[Bar]
    unread_columns: list[str]


class BarImportCounts(NamedTuple):
    added: int
    changed: int
    unchanged: int


def read_bars(source: Source, *, day_first: bool = False, warn: Callable[[str], object] | None = None) -> BarredFile:
    """Read a file into unsaved entries. Raises `UnreadableLog` with every problem; no message quotes a cell."""
    warnings: list[str] = []
    rows = read_rows(source, warnings.append)
    headers = _find_headers(rows, source.name)
    columns = [_column(header) for header in headers]
    bars, problems = [], []
    for line, cells in rows:
        if _are_headers(cells):  # The headings repeat on a new page or sheet.
            columns = [_column(header) for header in cells]
            continue
        try:
            if any(cell.strip() for cell in cells[len(columns) :]):
                raise Refused("This row has more cells than there are headings.")
            names = (cell for column, cell in zip(columns, cells, strict=False) if column in _NAME_COLUMNS)
            if _encoding_was_guessed(warnings) and any(map(is_garbled_name, names)):
                raise Refused("The name does not seem to be in UTF-8 or Windows-1252. Save the file as CSV UTF-8.")
            bars.append(_bar(dict(zip(columns, map(tidy, cells), strict=False)), day_first))
        except Refused as refusal:
            problems.append(Problem(source.name, line, "", str(refusal)))
        if len(bars) + len(problems) > MOST_ENTRIES:
            raise UnreadableLog([Problem(source.name, line, "", f"A list can have {MOST_ENTRIES:,} entries at most.")])
    if problems or not bars:
        raise UnreadableLog(problems or [Problem(source.name, None, "", "There is nobody under the headings.")])
    if warn and _encoding_was_guessed(warnings):
        warn("The file was read as Windows-1252. If a name with an accent looks wrong, save it as CSV UTF-8.")
    return BarredFile(
        bars,
        [
            _DAMAGED.sub("?", hide_tins(tidy(header)))[:40]
            for header in headers
            if header.strip() and not _column(header)
        ],
    )


@transaction.atomic
def import_bars(casino: Property, bars: list[Bar], *, by: User) -> BarImportCounts:
    """Add new entries and update known ones. Nothing is removed.

    An entry with the same name, birth date, player ID and first day gets the file's last day and reason.
    """
    by.require(Duty.RUN_TAX_DESK, casino)
    casino.lock()
    listed = {_identity(bar): bar for bar in casino.bars.listed()}
    incoming: dict[tuple[object, ...], Bar] = {}
    for bar in sorted(bars, key=lambda bar: bar.until or date.max):  # Among duplicates, the latest end date wins.
        incoming[_identity(bar)] = bar
    added, changed = [], []
    for identity, bar in incoming.items():
        bar.casino = casino
        if not (known := listed.get(identity)):
            added.append(bar)
        elif (known.until, known.reason) != (bar.until, bar.reason):
            bar.pk = known.pk
            changed.append(bar)
    Bar.objects.bulk_create(added, batch_size=500)
    Bar.objects.bulk_update(changed, ["until", "reason", "checked"], batch_size=200)
    counts = BarImportCounts(len(added), len(changed), len(bars) - len(added) - len(changed))
    summary = f"Imported a barred list: {counts.added:,} added, {counts.changed:,} changed"
    after = counts._asdict() | {"changed_entries": [bar.pk for bar in changed]}
    record("bar.imported", summary, by=by, casino=casino, after=after)
    return counts


def _identity(bar: Bar) -> tuple[object, ...]:
    return plain_name(bar.name), bar.birth_date, bar.player_id, bar.since


def _column(header: str) -> str:
    return _COLUMNS.get(plain_name(header).replace(" ", "").replace("_", ""), "")


def _are_headers(cells: list[str]) -> bool:
    columns = set(map(_column, cells))
    return "name" in columns or {"first_name", "last_name"} <= columns


def _encoding_was_guessed(warnings: list[str]) -> bool:
    return any(ASSUMED_ENCODING in warning for warning in warnings)


def _find_headers(rows: Iterator[tuple[int, list[str]]], file: str) -> list[str]:
    for line, cells in islice(rows, _HEADER_WITHIN):
        if _are_headers(cells):
            known = [column for column in map(_column, cells) if column]
            if twice := next((column for column in known if known.count(column) > 1), None):
                raise UnreadableLog([Problem(file, line, "", f"Two headings mean {twice}. Rename one of them.")])
            return cells
    raise UnreadableLog([Problem(file, None, "", 'No row has the heading "name", or "first name" and "last name".')])


def _bar(cells: dict[str, str], day_first: bool) -> Bar:
    parts = (cells.get(part, "") for part in ("first_name", "middle_name", "last_name"))
    name, player_id = hide_tins(cells.get("name") or tidy(" ".join(parts))), cells.get("player_id", "")
    if not plain_name(name):
        raise Refused("There is no name.")
    if len(name) > 200 or len(player_id) > 100:
        raise Refused("The name or the player ID is too long.")
    if damaged := next((column for column, cell in cells.items() if column and _DAMAGED.search(cell)), None):
        raise Refused(f"The {damaged.replace('_', ' ')} is not text. Retype it, and save the file as CSV UTF-8.")
    try:
        player_id = read_id(player_id)  # As in a round log, or the two would never match.
    except ValueError:
        raise Refused("The player ID is damaged, or a spreadsheet has rounded it. Save that column as text.") from None
    if hide_hyphenated_tins(player_id) != player_id:
        raise Refused("The player ID is written like a Social Security number, and would not be encrypted.")
    bar = Bar(name=name, player_id=player_id, reason=hide_tins(cells.get("reason", ""))[:200])
    for column, what in (("birth_date", "date of birth"), ("since", "first day"), ("until", "last day")):
        text = cells.get(column, "")
        try:
            setattr(bar, column, None if column == "until" and text.lower() in _NO_END else read_date(text, day_first))
        except ValueError:
            order = "day first" if day_first else "month first"
            raise Refused(f"The {what} is not a date, read {order}. Check it, and the box about dates.") from None
    if bar.until and bar.until.year < 2000 and not _FULL_YEAR.search(cells["until"]):  # 12/31/99 often means no end.
        raise Refused("The last day would be read as before 2000. Write its year in full, or leave it blank.")
    check_dates(bar)
    return bar
