"""CSV, whatever parts its cells."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from interfaces.files.reading import limits
from interfaces.files.reading.lines import Line
from interfaces.files.reading.tables import Table, find_table, likeness
from interfaces.files.reading.text import text_lines
from ledger import Refusal

_STATED = re.compile(r'"?sep=([,;\t|])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)  # a first line that is meant for Excel


def delimited_table(chunks: Iterator[str], source: str, title: str) -> Table | None:
    """The separator is the one that gives the best header."""
    top = "".join(islice(chunks, 4))
    if stated := _STATED.match(top):
        top = top[stated.end() :]
    separator = stated[1] if stated else max(",;\t|", key=lambda mark: _best_header(top, mark))
    return find_table(source, title, iter(_CsvRows(chain([top], chunks), separator, source)), separator)


def _best_header(text: str, separator: str) -> int:
    best = 0
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
        for cells in islice(reader, limits.TITLE_ROWS + 1):
            best = max(best, likeness(cells))
    return best


class _CsvRows:
    """A row is measured before it is split, for each of its cells takes many times the memory of its text."""

    def __init__(self, chunks: Iterator[str], separator: str, source: str) -> None:
        self._chunks = chunks
        self._separator = separator
        self._source = source
        self._number = 1  # of the row at hand
        self._length = 0  # of that row so far; a quoted cell may hold line breaks
        self._line = ""

    def __iter__(self) -> Iterator[Line]:
        # Strict, because a quotation mark that is never closed would otherwise swallow the rows after it.
        reader = csv.reader(self._measured(), delimiter=self._separator, skipinitialspace=True, strict=True)
        narrowest = limits.COLUMNS
        try:
            for cells in reader:
                if len(cells) > limits.COLUMNS:
                    if "".join(cells[limits.COLUMNS :]).strip():
                        raise limits.too_many_columns(self._where())
                    del cells[limits.COLUMNS :]
                if 0 < len(cells) < narrowest:
                    self._check_whole(cells)
                    narrowest = len(cells)
                yield self._number, cells
                self._number += 1
                self._length = 0
        except csv.Error as error:
            if "field limit" in str(error):
                raise limits.cell_too_long(self._where()) from None
            message = "a quotation mark is not closed, or text follows the closing one"
            raise Refusal("file-is-unreadable", message, source=self._where()) from None

    def _measured(self) -> Iterator[str]:
        for line in text_lines(self._chunks, limits.ROW_LENGTH):
            self._line = line
            self._length += len(line)
            if self._length > limits.ROW_LENGTH:
                if line.count(self._separator) > limits.COLUMNS:
                    raise limits.too_many_columns(self._where())
                message = f"the limit is {limits.ROW_LENGTH:,} characters a row"
                raise Refusal("cell-is-too-long", message, source=self._where())
            yield line

    def _check_whole(self, cells: list[str]) -> None:
        """For a row that is narrower than any before it: a copy that broke off would give a smaller amount."""
        if self._number > 2 and not self._line.endswith(("\n", "\r")) and cells[-1][-1:].isdigit():
            message = "the file ends in the middle of this row; if the row is whole, end it with a line break"
            raise Refusal("file-is-unreadable", message, source=self._where())

    def _where(self) -> str:
        return f"{self._source}, row {self._number}"
