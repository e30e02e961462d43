"""Reading any file that can be imported: a journal, a plain table, or the ECB's rates. A row is a command."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path, PurePath
from typing import Any
from zoneinfo import ZoneInfo

from interfaces.files.reading import ecb, limits
from interfaces.files.reading.cells import CellReader, Record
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

Rows = list[Row | Refusal]
_JSON = re.compile(r"""^[ \t\[]*\{\s*["']""", re.MULTILINE)


def read_journal(path: Path, zone: ZoneInfo, **options: Any) -> Rows:
    """Every row of the file, a bad one as its refusal, so that an import can list them all.

    A fault of the whole file is raised. The content decides the format, not the name. `options` are those of `Options`.
    """
    told = Options(**options)
    return read_content(Content.of_file(path, told.allowance.text_bytes), zone, told)


def read_with_sources(path: Path, zone: ZoneInfo, **options: Any) -> tuple[Rows, tuple[Attachment, ...]]:
    """As `read_journal`, with the file as it was read and any statements that it was made from."""
    told = Options(**options)
    source = held(Content.of_file(path, told.allowance.text_bytes))
    rows = read_content(source.content, zone, told)
    return rows, (source.attachment, *enclosed_with(path, rows))


def read_content(content: Content, zone: ZoneInfo, options: Options) -> Rows:
    """As `read_journal`, for a file that need not be on a disk."""
    limits.check_size(content.size, limits.FILE_BYTES, content.source)
    return _JournalFile(content.source, zone, options).read(content)


class _JournalFile:
    def __init__(self, name: str, zone: ZoneInfo, options: Options) -> None:
        self.name = name
        self.title = PurePath(name).stem
        self.zone = zone
        self.options = options
        self.epoch = EPOCH
        self.count = 0
        self.expected = 0

    def read(self, content: Content) -> Rows:
        return self._archive(content) if content.head().startswith(ZIP_STARTS) else self._text(content)

    def _text(self, content: Content) -> Rows:
        head = content.head()
        refuse_other_formats(head, self.name)
        self.options.allowance.check_text(content.size, self.name)
        if head[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"<"):
            return self._rows(ecb.xml_records(content, self.options), rates=True)
        encoding = encoding_of(content, self.options.encoding, self.options.note)
        self.expected = count_lines(text_chunks(content, encoding))
        limits.check_rows(self.expected - 1, self.name)
        if not any(chunk.strip() for chunk in text_chunks(content, encoding)):
            raise Refusal("file-is-empty", "there is nothing in it, not even a header", source=self.name)
        chunks = text_chunks(content, encoding)
        if _JSON.search(next(text_chunks(content, encoding)), 0, 1000):
            return self._rows(json_records(chunks, self.name, self.title, self.options))
        table = delimited_table(chunks, self.name, self.title)
        return self._tables([table] if table else [])

    def _archive(self, content: Content) -> Rows:
        with opened_zip(content, self.options.allowance) as parts:
            if MAIN_PART in map(str.lower, parts):
                book = Workbook(parts, self.name, self.options.allowance)
                self.epoch = book.epoch
                if is_opening(book):
                    return self._opening(book)
                return self._tables(workbook_tables(book, self.title, self.options))
            return self._text(only_part(parts, self.name))

    def _opening(self, book: Workbook) -> Rows:
        """Its last row declares the position whole, so that none of it is recorded unless it ties to its totals."""
        [last] = self._rows([completion(book)])
        if isinstance(last, Refusal):
            raise last
        rows: Rows = []
        for table, options in opening_tables(book, last.at, self.options):
            _, found = records(table, options)
            rows += self._rows(found)
        return [*rows, last]

    def _tables(self, tables: Iterable[Table]) -> Rows:
        rows: Rows = []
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
            rows += self._rows(chain([first], found), table.separator, rates=is_rates(table))
        if not any_table:
            message = f"none of the first {limits.TITLE_ROWS} rows names the columns, as in at,command,member,amount"
            raise Refusal("header-is-missing", message, source=self.name)
        return rows

    def _rows(self, found: Iterable[Record | Refusal], separator: str = "", *, rates: bool = False) -> Rows:
        options = self.options
        if (options.currencies or options.since) and not rates:
            raise Refusal("option-is-invalid", "--currency and --since choose from the ECB's rate files only")
        numbers = Numbers(options.decimal, separator)
        dates = Dates(options.dates, self.epoch)
        reader = CellReader(self.zone, numbers, dates, delimited=bool(separator))
        if rates:
            self.expected = 0  # a line of rates is many rows
        rows = reader.rows(self._counted(found), options.note)
        if not rates:
            return rows
        options.note(f"{self.name}: the rates were read as units per euro.")
        return ecb.chosen(rows, self.zone, options)

    def _counted(self, found: Iterable[Record | Refusal]) -> Iterator[Record | Refusal]:
        allowance = self.options.allowance
        for record in found:
            self.count += 1
            allowance.check_rows(self.count, self.name)
            if not self.count % 1000:
                self.options.progress(self.count, self.expected)
            yield record
