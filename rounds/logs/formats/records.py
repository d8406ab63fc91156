"""Turns the nested objects of JSON and XML into flat rows. The header is every key that any row has."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

from rounds.logs import limits
from rounds.logs.columns import COLUMNS
from rounds.logs.formats.sheets import BrokenRow, Hints, Row, Sheet
from rounds.logs.problems import quoted, refusal

Items = Iterator[tuple[int, Any]]  # Each with its line: an object, a list of cells, or a `BrokenRow`.
Records = Iterator[tuple[int, dict[str, str] | BrokenRow]]

SEATS = re.compile(r"(seat|player|spot|position)s?", re.IGNORECASE)
BETS = re.compile(r"(bet|wager)s?", re.IGNORECASE)
OF_THE_WHOLE_FILE = ("game", "time_zone")  # Where a wrapper gives these, they hold for its rows.
_SIDE_BETS = re.compile(r"side[ _]?(bet|wager)s", re.IGNORECASE)
_REQUIRED = [column.name for column in COLUMNS if column.required]


class _TooDeep(Exception):
    pass


def sheet_of(items: Callable[[], Items], file: str, hints: Hints) -> Sheet:
    """`items()` must restart the file, which is read twice: for keys, then for rows."""
    column_of = lru_cache(4 * limits.MAX_COLUMNS)(hints.column_of)
    return Sheet(_rows(lambda: _records(items(), file, column_of), file), keyed=True)


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {quoted(key)} is given twice")
    return members


def _is_list_of_objects(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(part, dict) for part in value)


def _rows(records: Callable[[], Records], file: str) -> Iterator[Row]:
    keys: dict[str, str] = {}
    broken = 0
    for line, record in records():
        if isinstance(record, BrokenRow):
            broken += 1
            if not keys and broken == 1:
                first_broken = refusal(file, record.message, line)
            if not keys and broken > 100:
                break
        elif not record.keys() <= keys.keys():
            keys |= record
            if len(keys) > limits.MAX_COLUMNS:
                raise refusal(file, limits.TOO_MANY_COLUMNS, line)
    if broken and not keys:
        raise first_broken
    yield 1, list(keys or _REQUIRED)  # An empty list is a log without rounds.
    for line, record in records():
        yield line, record if isinstance(record, BrokenRow) else [record.get(key, "") for key in keys]


def _records(items: Items, file: str, column_of: Callable[[str], str]) -> Records:
    header: list[str] = []
    for line, item in items:
        try:
            if isinstance(item, BrokenRow):
                yield line, item
            elif isinstance(item, dict) or _is_list_of_objects(item):
                for each in [item] if isinstance(item, dict) else item:
                    yield from ((line, record) for record in _unnested(each, 1, column_of))
            elif isinstance(item, list) and not header:
                header = [_cell(value, 2) for value in item]
            elif isinstance(item, list) and len(item) == len(header):
                yield line, _flatten(without_repeats(list(zip(header, item, strict=True))), 1)
            else:
                yield line, BrokenRow('is not a row; write each as an object, such as {"round_id": "1", ...}')
        except _TooDeep:
            raise refusal(file, limits.JSON_TOO_DEEP, line) from None
        except ValueError as error:
            yield line, BrokenRow(str(error))
    if header:
        yield 1, dict.fromkeys(header, "")


def _unnested(item: dict[str, Any], depth: int, column_of: Callable[[str], str]) -> list[dict[str, str]]:
    """A flat record for each seat or bet that an object holds, with the object's own cells. Just one if it has none."""
    lists = [key for key, value in item.items() if type(value) is list and value and type(value[0]) is dict]
    if lists and any(column_of(key) == "ante" for key in item):  # It is a seat's row as it stands.
        item = item | {key: _by_name(item[key]) for key in lists if _SIDE_BETS.fullmatch(key)}
        lists = [key for key in lists if key == "seats"]
    nested = [key for key in lists if _holds_rows(key, item[key], column_of)]
    if not nested:
        return [_flatten(item, depth)]
    if len(nested) > 1:
        raise ValueError(f"has rows under both {quoted(nested[0])} and {quoted(nested[1])}; nest the bets in the seats")
    [key] = nested
    shared = _flatten({name: value for name, value in item.items() if name != key}, depth)
    return [shared | record for part in item[key] for record in _unnested(part, depth + 2, column_of)]


def _by_name(bets: list[Any]) -> Any:
    """Side bets as an object, in which `{"type": "lo_ball", "stake": 5}` gives the column `lo_ball.stake`."""
    name = next((key for key in bets[0] if key.lower() in ("wager", "bet", "type", "name")), None)
    if not _is_list_of_objects(bets) or not all(isinstance(bet.get(name), str) for bet in bets):
        raise ValueError('has side bets that do not name their wagers; give each a "wager"')
    return without_repeats([(bet[name], {key: bet[key] for key in bet if key != name}) for bet in bets])


def _holds_rows(key: str, value: list[Any], column_of: Callable[[str], str]) -> bool:
    if not _is_list_of_objects(value):
        return False
    return bool(SEATS.fullmatch(key) or BETS.fullmatch(key)) or sum(map(bool, map(column_of, value[0]))) >= 2


def _flatten(members: dict[str, Any], depth: int, prefix: str = "") -> dict[str, str]:
    """`{"net": {"main": 5}}` has the column `net.main`."""
    if depth > limits.MAX_JSON_DEPTH:
        raise _TooDeep
    record: dict[str, str] = {}
    for key, value in members.items():
        if isinstance(value, dict):
            record |= _flatten(value, depth + 1, f"{prefix}{key}.")
        else:
            record[prefix + key] = value if isinstance(value, str) else _cell(value, depth + 1)
    return record


def _cell(value: Any, depth: int) -> str:
    if isinstance(value, list | dict):
        if depth > limits.MAX_JSON_DEPTH:
            raise _TooDeep
        return ", ".join([_cell(part, depth + 1) for part in (value.values() if isinstance(value, dict) else value)])
    return "" if value is None else str(value).lower() if isinstance(value, bool) else value
