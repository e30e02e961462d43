"""Reading any file that can be imported: a journal, a plain table, or the ECB's rates. A row is a command."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from interfaces.files.reading import ecb, limits
from interfaces.files.reading.cells import CellReader, Record
from interfaces.files.reading.dates import Dates
from interfaces.files.reading.delimited import delimited_table
from interfaces.files.reading.json_lines import json_records
from interfaces.files.reading.numbers import Numbers
from interfaces.files.reading.options import Options
from interfaces.files.reading.tables import Table, is_rates, records
from interfaces.files.reading.text import count_lines, decode
from ledger import Refusal, Row

Rows = list[Row | Refusal]
_JSON = re.compile(r"""^[ \t\[]*\{\s*["']""", re.MULTILINE)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as XLSX without a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed; unpack it first",
    b"SQLite format": "a database; a book is given with --book",
}


def read_journal(path: Path, zone: ZoneInfo, **options: Any) -> Rows:
    """Every row of the file, a bad one as its refusal, so that an import can list them all.

    A fault of the whole file is raised. The content decides the format, not the name. `options` are those of `Options`.
    """
    return _File(path.name, path.stem, zone, Options(**options)).read(limits.read_bytes(path, limits.FILE_BYTES))


class _File:
    def __init__(self, name: str, title: str, zone: ZoneInfo, options: Options) -> None:
        self.name, self.title, self.zone, self.options = name, title, zone, options
        self.count = self.expected = 0

    def read(self, data: bytes) -> Rows:
        for start, what in _OTHER_FORMATS.items():
            if data.startswith(start):
                raise Refusal("format-is-not-supported", f"it is {what}", source=self.name)
        return self._archive(data) if data.startswith(b"PK\x03\x04") else self._text(data)

    def _text(self, data: bytes) -> Rows:
        name, options = self.name, self.options
        if data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"<"):
            return self._rows(ecb.xml_records(data, name, options), "", rates=True)
        text = decode(data, name, options.encoding, options.note)
        if not text or text.isspace():
            raise Refusal("file-is-empty", "there is nothing in it, not even a header", source=name)
        self.expected = count_lines(text)
        limits.check_rows(self.expected - 1, name)
        if _JSON.search(text, 0, 1000):
            return self._rows(json_records(text, name, self.title, options), "")
        table = delimited_table(text, name, self.title)
        return self._tables([table] if table else [])

    def _archive(self, data: bytes) -> Rows:
        from interfaces.files.reading.package import Package
        from interfaces.files.reading.workbook import workbook_tables

        package = Package(data, self.name)
        if "xl/workbook.xml" in package.parts:
            return self._tables(workbook_tables(package, self.title, self.options), epoch=package.epoch())
        if len(package.parts) == 1 and next(iter(package.parts)).lower().endswith(".csv"):  # as the ECB publishes
            return self._text(*package.parts.values())
        message = "it is neither an XLSX workbook nor a zip of one CSV file; save it as XLSX or CSV"
        raise Refusal("format-is-not-supported", message, source=self.name)

    def _tables(self, tables: list[Table], **dating: Any) -> Rows:
        if not tables:
            message = f"none of the first {limits.TITLE_ROWS} rows names the columns, as in at,command,member,amount"
            raise Refusal("header-is-missing", message, source=self.name)
        rows: Rows = []
        holders: dict[str, Table] = {}
        for table in tables:
            holds, found = records(table, self.options)
            if (first := next(found, None)) is None:
                continue
            # A sheet that was copied as a backup must not be recorded as well.
            if (other := holders.setdefault(holds, table)) is not table and not self.options.sheets:
                message = f"{other.title} and {table.title} both hold {holds} rows; name each one to read with --sheet"
                raise Refusal("sheet-is-ambiguous", message, source=self.name)
            rows += self._rows(chain([first], found), table.separator, rates=is_rates(table), **dating)
        return rows

    def _rows(self, found: Iterable[Record | Refusal], separator: str, *, rates: bool = False, **dating: Any) -> Rows:
        options = self.options
        if (options.currencies or options.since) and not rates:
            raise Refusal("option-is-invalid", "--currency and --since choose from the ECB's rate files only")
        # JSON and XML write a decimal point, as a comma-separated file does. A workbook's text may be in any style.
        numbers = Numbers(options.decimal, "" if "epoch" in dating else separator or ",")
        dates = Dates(options.dates, **dating)
        reader = CellReader(self.zone, numbers, dates, delimited=bool(separator))
        self.expected *= not rates  # a line of rates is many rows
        rows = reader.rows(self._counted(found), options.note)
        return ecb.chosen(rows, self.zone, options) if rates else rows

    def _counted(self, found: Iterable[Record | Refusal]) -> Iterator[Record | Refusal]:
        for record in found:
            self.count += 1
            if not self.count % 1000:
                limits.check_rows(self.count, self.name)
                self.options.progress(self.count, self.expected)
            yield record
