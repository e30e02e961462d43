"""Reading any file that can be imported: a journal, a plain table, or the ECB's rates. A row is a command."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path, PurePath
from typing import Any
from zoneinfo import ZoneInfo

from interfaces.files.reading import ecb, limits
from interfaces.files.reading.allowance import BYTES_A_SPOOLED_ROW, allowance_of_process
from interfaces.files.reading.cells import CellReader, Record, RowSink
from interfaces.files.reading.content import Content
from interfaces.files.reading.dates import EPOCH, Dates
from interfaces.files.reading.delimited import delimited_table
from interfaces.files.reading.formats import only_part, refuse_other_formats
from interfaces.files.reading.json_lines import json_records
from interfaces.files.reading.numbers import Numbers
from interfaces.files.reading.options import Options
from interfaces.files.reading.package import ZIP_STARTS, opened_zip
from interfaces.files.reading.tables import Table, is_rates, records
from interfaces.files.reading.text import count_lines, encoding_of, text_chunks
from interfaces.files.reading.xlsx.opening import completion, is_opening, opening_tables
from interfaces.files.reading.xlsx.tables import workbook_tables
from interfaces.files.reading.xlsx.workbook import MAIN_PART, Workbook
from interfaces.files.sources import enclosed_with, held
from ledger import Attachment, Refusal, Row
from ledger.appending.row_spool import RowSpool

Rows = list[Row | Refusal]
_JSON = re.compile(r"""^[ \t\[]*\{\s*["']""", re.MULTILINE)


def read_journal(path: Path, zone: ZoneInfo, **options: Any) -> Rows:
    """Every row of the file, a bad one as its refusal, so that an import can list them all.

    A fault of the whole file is raised. The content decides the format, not the name. `options` are those of `Options`.
    """
    told = Options(**options)
    return read_content(Content.of_file(path, told.allowance.text_bytes), zone, told)


def read_with_sources(path: Path, zone: ZoneInfo, **options: Any) -> tuple[RowSpool, tuple[Attachment, ...]]:
    """As `read_journal`, for a file of any length. With it come the file as read, and any statements behind it."""
    told = Options(allowance=allowance_of_process(BYTES_A_SPOOLED_ROW), **options)
    source = held(Content.of_file(path, told.allowance.text_bytes))
    rows = RowSpool()
    _JournalFile(source.content.source, zone, told, rows).read(source.content)
    return rows, (source.attachment, *enclosed_with(path, rows))


def read_content(content: Content, zone: ZoneInfo, options: Options) -> Rows:
    """As `read_journal`, for a file that need not be on a disk."""
    rows: Rows = []
    _JournalFile(content.source, zone, options, rows).read(content)
    return rows


class _JournalFile:
    def __init__(self, name: str, zone: ZoneInfo, options: Options, rows: RowSink) -> None:
        self.name = name
        self.rows = rows
        self.title = PurePath(name).stem
        self.zone = zone
        self.options = options
        self.epoch = EPOCH
        self.count = 0
        self.expected = 0

    def read(self, content: Content) -> None:
        limits.check_size(content.size, limits.FILE_BYTES, content.source)
        if content.head().startswith(ZIP_STARTS):
            self._archive(content)
        else:
            self._text(content)

    def _text(self, content: Content) -> None:
        head = content.head()
        refuse_other_formats(head, self.name)
        self.options.allowance.check_text(content.size, self.name)
        if head[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"<"):
            self._add(ecb.xml_records(content, self.options), rates=True)
            return
        encoding = encoding_of(content, self.options.encoding, self.options.note)
        self.expected = count_lines(text_chunks(content, encoding))
        limits.check_rows(self.expected - 1, self.name)
        if not any(chunk.strip() for chunk in text_chunks(content, encoding)):
            raise Refusal("file-is-empty", "there is nothing in it, not even a header", source=self.name)
        chunks = text_chunks(content, encoding)
        if _JSON.search(next(text_chunks(content, encoding)), 0, 1000):
            self._add(json_records(chunks, self.name, self.title, self.options))
        else:
            table = delimited_table(chunks, self.name, self.title)
            self._tables([table] if table else [])

    def _archive(self, content: Content) -> None:
        with opened_zip(content, self.options.allowance) as parts:
            if MAIN_PART not in map(str.lower, parts):
                self._text(only_part(parts, self.name))
                return
            book = Workbook(parts, self.name, self.options.allowance)
            self.epoch = book.epoch
            if is_opening(book):
                self._opening(book)
            else:
                self._tables(workbook_tables(book, self.title, self.options))

    def _opening(self, book: Workbook) -> None:
        """Its last row declares the position whole, so that none of it is recorded unless it ties to its totals."""
        completing: Rows = []
        self._read([completion(book)], completing)
        [last] = completing
        if isinstance(last, Refusal):
            raise last
        for table, options in opening_tables(book, last.at, self.options):
            _, found = records(table, options)
            self._add(found)
        self.rows.append(last)

    def _tables(self, tables: Iterable[Table]) -> None:
        holders: dict[str, str] = {}  # by what a table holds: its title
        any_table = False
        for table in tables:
            any_table = True
            holds, found = records(table, self.options)
            if (first := next(found, None)) is None:
                continue
            # A sheet that was copied as a backup must not be recorded as well.
            if holds in holders and not self.options.sheets:
                both = f"{holders[holds]} and {table.title} both hold {holds} rows"
                raise Refusal("sheet-is-ambiguous", f"{both}; name each one to read with --sheet", source=self.name)
            holders[holds] = table.title
            self._add(chain([first], found), table.separator, rates=is_rates(table))
        if not any_table:
            message = f"none of the first {limits.TITLE_ROWS} rows names the columns, as in at,command,member,amount"
            raise Refusal("header-is-missing", message, source=self.name)

    def _add(self, found: Iterable[Record | Refusal], separator: str = "", *, rates: bool = False) -> None:
        if not rates:
            self._read(found, self.rows, separator)
            return
        self.expected = 0  # a line of rates is many rows
        every: Rows = []
        self._reader(separator).read(self._counted(found), every, self.options.note)
        self.options.note(f"{self.name}: the rates were read as units per euro.")
        self.rows.extend(ecb.chosen(every, self.zone, self.options))

    def _read(self, found: Iterable[Record | Refusal], rows: RowSink, separator: str = "") -> None:
        if self.options.currencies or self.options.since:
            raise Refusal("option-is-invalid", "--currency and --since choose from the ECB's rate files only")
        self._reader(separator).read(self._counted(found), rows, self.options.note)

    def _reader(self, separator: str) -> CellReader:
        numbers = Numbers(self.options.decimal, separator)
        dates = Dates(self.options.dates, self.epoch)
        return CellReader(self.zone, numbers, dates, delimited=bool(separator))

    def _counted(self, found: Iterable[Record | Refusal]) -> Iterator[Record | Refusal]:
        allowance = self.options.allowance
        for record in found:
            self.count += 1
            allowance.check_rows(self.count, self.name)
            if not self.count % 1000:
                self.options.progress(self.count, self.expected)
            yield record
