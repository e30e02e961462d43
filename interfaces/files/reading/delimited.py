"""CSV, whatever parts its cells."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from interfaces.files.reading import limits
from interfaces.files.reading.tables import Line, Table, find_table, likeness
from interfaces.files.reading.text import count_lines
from ledger import Refusal

_STATED = re.compile(r'"?sep=([,;\t|])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)  # a first line that is meant for Excel


def delimited_table(text: str, source: str, title: str) -> Table | None:
    """The separator is the one that gives the best header."""
    stated = _STATED.match(text)
    if stated:
        text = text[stated.end() :]
    top = text[: limits.MIB]
    separator = stated[1] if stated else max(",;\t|", key=lambda mark: _best_header(top, mark))
    return find_table(source, title, _lines(text, separator, source), separator)


def _best_header(text: str, separator: str) -> int:
    best = 0
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
        for cells in islice(reader, limits.TITLE_ROWS + 1):
            best = max(best, likeness(cells))
    return best


def _lines(text: str, separator: str, source: str) -> Iterator[Line]:
    # Strict, because a quotation mark that is never closed would otherwise swallow the rows after it.
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    number, narrowest = 0, limits.COLUMNS
    unfinished = 0 if text.endswith(("\n", "\r")) else count_lines(text)
    try:
        for number, cells in enumerate(reader, 1):
            if unfinished:
                short = number > 2 and 0 < len(cells) < narrowest
                if short and reader.line_num == unfinished and cells[-1][-1:].isdigit():
                    message = "the file ends in the middle of this row; if the row is whole, end it with a line break"
                    raise Refusal("file-is-unreadable", message, source=f"{source}, row {number}")
                narrowest = min(narrowest, len(cells) or narrowest)
            yield number, cells
    except csv.Error as error:
        where = f"{source}, row {number + 1}"
        if "field limit" in str(error):
            raise limits.cell_too_long(where) from None
        message = "a quotation mark is not closed, or text follows the closing one"
        raise Refusal("file-is-unreadable", message, source=where) from None
