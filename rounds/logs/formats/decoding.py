"""Detects a file's encoding, and decodes it into text and lines."""

import codecs
import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import IO

from rounds.logs.formats.sheets import Ending
from rounds.logs.limits import MAX_ROW_BYTES, ROW_TOO_LONG, too_long
from rounds.logs.problems import quoted, refusal

BLOCK_BYTES = 1 << 18
ASSUMED_ENCODING = "the text is read as Windows-1252"  # The start of the warning that the encoding is a guess.
_ANOTHER_SCRIPT = re.compile(rb"[\xa1-\xff]{4,}")  # No Western word has four accented letters in a row.
_ACCENTED_CELL = re.compile(rb'[^,;|"\x00-\x1f\x80-\xff]{0,15}[\x80-\xff][^,;|"\x00-\x1f]{0,15}')
_JAPANESE_WORD = re.compile(r"(?<!\w)([\u3005-\u9fff\uf900-\uff5e]+|[\uff66-\uff9f]{2,})(?!\w)")
_MARKS_IN_NAMES = "\xa0\xad\xb4\u2018\u2019\u201c\u201d\u2013\u2014"  # Spaces, apostrophes, quotes and dashes.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


Warn = Callable[[str], object]


def read_text(stream: IO[bytes], file: str, warn: Warn | None = None) -> Iterator[str]:
    """The text in blocks, with every line ending as `\\n`.

    A byte that fits no character becomes a lone surrogate, which the reader of that cell refuses by line and column.
    """
    stream.seek(0)
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    try:
        for text in _decode(iter(lambda: stream.read(BLOCK_BYTES), b""), file, warn):
            yield newlines.decode(text)
    except UnicodeError:
        raise refusal(file, "the text is damaged or cut short; export the file again") from None
    yield newlines.decode("", final=True)


def _decode(blocks: Iterator[bytes], file: str, warn: Warn | None) -> Iterator[str]:
    block = next(blocks, b"")
    encoding = _marked_encoding(block)
    if not encoding:
        while block and block.isascii():  # Until something else turns up, the encoding makes no difference.
            yield block.decode("ascii")
            block = next(blocks, b"")
        block += next(blocks, b"")
        encoding = _likeliest_encoding(block)
        if encoding == "cp1252" and any(len(set(run)) > 3 for run in _ANOTHER_SCRIPT.findall(block)):
            raise refusal(file, "this is not text in UTF-8, UTF-16 or Windows-1252; save the file as CSV UTF-8")
        if encoding == "cp1252" and warn and (cell := _ACCENTED_CELL.search(block)):
            sample = quoted(cell[0].decode(encoding, "replace"))  # Any bytes decode, so a person must check.
            warn(f"{ASSUMED_ENCODING}, as in {sample}; if that looks wrong, save the file as CSV UTF-8")
    errors = "surrogatepass" if encoding.startswith(("utf-16", "utf-32")) else "surrogateescape"
    yield from codecs.iterdecode(chain([block], blocks), encoding, errors)


def _marked_encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[:400:2], head[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else ""


def _likeliest_encoding(block: bytes) -> str:
    """Windows-1252 text is hardly ever valid UTF-8, so a few bad bytes among good ones are damage to UTF-8."""
    text = block.decode("utf-8", "replace")
    bad = text.count("\ufffd") - block.count("\ufffd".encode())
    good = len(text) - len(text.encode("ascii", "ignore")) - bad
    return "utf-8" if good >= bad else "cp1252"


def is_garbled_name(name: str) -> bool:
    """Whether a person's name that was read as Windows-1252 shows that it was written in another code page.

    It does if it holds a symbol, or if its bytes make a whole word of Japanese in Shift-JIS. A code page that only has
    other letters in the same places, such as Windows-1250 for Czech, cannot be told apart.
    """
    if not all(each.isascii() or each.isalpha() or each in _MARKS_IN_NAMES for each in name):
        return True
    try:
        return bool(_JAPANESE_WORD.search(name.encode("cp1252").decode("cp932")))
    except UnicodeError:
        return False


def read_lines(blocks: Iterable[str], file: str, ending: Ending | None = None) -> Iterator[tuple[int, str]]:
    """Numbered lines, without their endings. Long stretches of empty lines are passed over."""
    return chain.from_iterable(_batches_of_lines(blocks, file, ending or Ending()))


def _batches_of_lines(blocks: Iterable[str], file: str, ending: Ending) -> Iterator[Iterable[tuple[int, str]]]:
    number, unfinished = 1, ""
    for block in blocks:
        block = unfinished + block
        if len(block) > MAX_ROW_BYTES and block.endswith("\n") and not block.strip("\n"):
            number, unfinished = number + len(block), ""
            continue
        lines = block.split("\n")
        if max(map(len, lines)) > MAX_ROW_BYTES // 4:
            for index, line in enumerate(lines):
                if too_long(line):
                    yield enumerate(lines[:index], number)
                    raise refusal(file, ROW_TOO_LONG, number + index)
        unfinished = lines.pop()
        yield enumerate(lines, number)
        number += len(lines)
    if last := unfinished.rstrip("\x1a"):  # Old Windows programs end a file with Ctrl-Z.
        ending.unterminated_line = number if last == unfinished else 0
        yield [(number, last)]
