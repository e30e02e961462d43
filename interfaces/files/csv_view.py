"""A view, or any other table, as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import TextIO

from ledger.store.drill_mark import DRILL
from projections import Answer
from projections.declaration import plain_cell

# Without it, Excel on Windows takes UTF-8 for the machine's code page. Other programs take it for part of a heading.
BYTE_ORDER_MARK = "\ufeff"
# Where the list separator is a semicolon, a spreadsheet starts a new cell after one. Text that already has
# apostrophes there gets one more, so that two names never come out the same.
_FORMULA = re.compile("(^|;)(?=['\"]*[-=+@\t\r\uff0b\uff0d\uff1d\uff20])")


def inert(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return _FORMULA.sub(r"\1'", text)


def write_rows(
    columns: Sequence[str], rows: Iterable[Iterable[object]], out: TextIO, *, is_drill: bool = False
) -> None:
    """A table from a drill has a last column that says so in every row, so that no part of it can pass for real."""
    if is_drill:
        columns = (*columns, "drill")
        rows = ((*row, DRILL) for row in rows)
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([inert(cell) if isinstance(cell, str) else plain_cell(cell) for cell in row] for row in rows)


def csv_bytes(columns: Sequence[str], rows: Iterable[Iterable[object]], *, is_drill: bool = False) -> bytes:
    write_rows(columns, rows, text := io.StringIO(), is_drill=is_drill)
    return text.getvalue().encode()


def write_csv(answer: Answer, out: TextIO) -> None:
    write_rows(answer.view.columns, answer.rows, out, is_drill=bool(answer.drill))
