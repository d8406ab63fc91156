"""Opens any supported file as sheets of rows. The format is detected from the content, not the file name."""

import gzip
import io
import re
import zlib
from collections.abc import Generator, Iterator
from dataclasses import replace
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import IO, cast
from zipfile import ZipFile

from rounds.logs import limits
from rounds.logs.formats import archives, workbooks
from rounds.logs.formats.decoding import Warn, read_lines, read_text
from rounds.logs.formats.delimited import read_delimited
from rounds.logs.formats.json_rows import is_json, read_json
from rounds.logs.formats.sheets import NO_HINTS, BrokenRow, Ending, Hints, Row, Sheet, Source, is_blank
from rounds.logs.formats.xml_rows import is_xml, read_xml
from rounds.logs.problems import Problem, UnreadableLog, printable, quoted, refusal

_GZIP = b"\x1f\x8b"
_BEST_GZIP_RATIO = 1032
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_WEB_PAGE = re.compile(r"<(!doctype html|html|head|meta|body|tr)[\s>]|office:spreadsheet", re.IGNORECASE)
_KINDS = "give a CSV, TSV, XLSX, XLS, ODS, JSON, JSON Lines, XML or fixed-width file, or a ZIP of them"


class _AnotherKind(UnreadableLog):
    """The file is a picture, a PDF or the like."""

    def __init__(self, file: str, message: str) -> None:
        super().__init__([Problem(file, None, "", f"{message}; {_KINDS}")])


def read_rows(source: Source, warn: Warn | None = None) -> Iterator[Row]:
    """Yield `(line, cells)` for each non-blank row of each visible sheet. Raises `UnreadableLog`."""
    for sheet in read_sheets(source, warn):
        for line, cells in () if sheet.hidden else sheet.rows:
            if isinstance(cells, BrokenRow):
                raise refusal(source.name, cells.message, line)
            if len(cells) > limits.MAX_COLUMNS and not is_blank(cells[limits.MAX_COLUMNS :]):
                raise refusal(source.name, limits.TOO_MANY_COLUMNS, line)
            if not is_blank(cells):
                yield line, cells


def read_sheets(source: Source, warn: Warn | None = None, hints: Hints = NO_HINTS) -> Generator[Sheet, None, None]:
    """The file's sheets. Each must be read before the next is asked for."""
    return _sheets(source, warn, hints, in_zip=False)


def file_of(sheet: Sheet, source: Source) -> str:
    """The name of the file that a sheet is in, such as `march.zip/14.csv`."""
    return f"{source.name}/{sheet.member}" if sheet.member else source.name


def size_of(source: Source) -> int:
    source.stream.seek(0, io.SEEK_END)
    return source.stream.tell()


def _sheets(source: Source, warn: Warn | None, hints: Hints, *, in_zip: bool) -> Generator[Sheet, None, None]:
    file, stream = source.name, source.stream
    size = size_of(source)
    if size > limits.MAX_FILE_BYTES:
        raise refusal(file, limits.FILE_TOO_LARGE)
    packed = _start(stream).startswith(_GZIP)
    if packed:
        stream.seek(0)
        stream = cast(IO[bytes], _Unpacked(source))
    start = _start(stream)
    if start.startswith(archives.SIGNATURE):
        with archives.open_archive(stream, file) as archive:
            if not archives.is_workbook(archive):
                if in_zip:
                    raise refusal(file, "this is a ZIP or a document within a ZIP; unpack it and give the logs")
                yield from _members(archive, file, warn, hints)
                return
    if start.startswith(workbooks.SIGNATURES):
        yield from workbooks.read_workbook(stream, file)
        return
    head = next(read_text(stream, file))
    _refuse_other_kinds(start, head, file)
    if packed and size * _BEST_GZIP_RATIO > limits.MAX_FILE_BYTES:
        while stream.read(1 << 20):  # Unpacking alone is quick: find out before any row is read.
            pass
    text = partial(read_text, stream, file, warn)
    if is_json(head):
        yield read_json(text, head, file, hints, warn)
    elif is_xml(head):
        yield read_xml(text, file, hints, warn)
    else:
        ending = Ending()
        yield replace(read_delimited(read_lines(text(), file, ending), file, hints), ending=ending)


def _refuse_other_kinds(start: bytes, head: str, file: str) -> None:
    if start.startswith(b"%PDF"):
        raise _AnotherKind(file, "this is a PDF, not a log")
    controls = _CONTROL.findall(head[:2000])
    separated = len(set(controls)) == 1 and "\0" not in controls  # Some databases separate cells with one.
    if (len(controls) > len(head[:2000]) / 50 and not separated) or start.startswith(_GZIP):
        raise _AnotherKind(file, "this is not a kind of file that can be read")
    if is_xml(head) and _WEB_PAGE.search(head):
        message = "this is a web page or a spreadsheet's XML, whatever its name"
        raise refusal(file, f"{message}; open it in a spreadsheet and save it as CSV")


def _members(archive: ZipFile, file: str, warn: Warn | None, hints: Hints) -> Iterator[Sheet]:
    def warn_of_member(message: str) -> None:
        if warn:
            warn(f"{quoted(name)}: {message}")

    size = 0
    for member in archives.members_of(archive, file):
        name = printable(member.filename)
        with SpooledTemporaryFile(4 << 20) as stream:
            archives.unpack(archive, member, stream, file)
            source = Source(f"{file}/{name}", stream)
            size += _unpacked_size(source)
            if size > limits.MAX_FILE_BYTES:
                raise refusal(file, limits.FILE_TOO_LARGE)
            try:
                for sheet in _sheets(source, warn_of_member, hints, in_zip=True):
                    yield replace(sheet, member=name)
            except _AnotherKind:
                warn_of_member("this is no kind of log, and was not read")


def _unpacked_size(source: Source) -> int:
    if not _start(source.stream).startswith(_GZIP):
        return size_of(source)
    source.stream.seek(0)
    return sum(map(len, iter(partial(_Unpacked(source).read, 1 << 20), b"")))


def _start(stream: IO[bytes]) -> bytes:
    stream.seek(0)
    return stream.read(8)


class _Unpacked(gzip.GzipFile):
    """Decompresses a gzipped source, raising `UnreadableLog` if it is damaged or over the size limit."""

    def __init__(self, source: Source) -> None:
        super().__init__(filename="", mode="rb", fileobj=source.stream)
        self.file = source.name

    def read(self, size: int | None = -1) -> bytes:
        try:
            block = super().read(-1 if size is None else size)
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise refusal(self.file, "the gzip file is damaged or cut short; compress or copy it again") from None
        if self.tell() > limits.MAX_FILE_BYTES:
            raise refusal(self.file, limits.FILE_TOO_LARGE)
        return block
