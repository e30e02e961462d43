"""No ordinary way of saving an example journal changes its rows, and so none changes the book."""

import csv
import io
import json
import re
from datetime import datetime
from decimal import Decimal
from functools import cache

import pytest

from interfaces.examples import FOLDER
from ledger import Book, Refusal, parse_row
from tests.reading.conftest import ZONE
from tests.reading.workbooks import workbook

JOURNALS = sorted(path.stem for path in FOLDER.glob("*.csv"))
WORDS = ("command", "service", "tranche", "kind", "currency")


@cache
def clean(name):
    """The header, and the first and last rows; the middle of a long journal is more of the same."""
    header, *rows = csv.reader((FOLDER / f"{name}.csv").read_text(encoding="utf-8").splitlines())
    return header, rows[:40] + rows[40:][-80:]


def respelt(name, number=str, when=str, word=str):
    def cell(column, text):
        if column == "at" or re.fullmatch(r"\d{4}-\d\d-\d\d", text):
            return when(datetime.fromisoformat(text)) if when is not str else text
        if re.fullmatch(r"-?\d+(\.\d+)?", text):
            return number(Decimal(text))
        return word(text) if column in WORDS and text else text

    header, rows = clean(name)
    return [list(map(word, header)), *(list(map(cell, header, row)) for row in rows)]


def text(rows, separator=",", **dialect):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, **dialect).writerows(rows)
    return out.getvalue()


def grouped(thousands, mark):
    def write(number):
        digits = f"{number:,.{max(2, -number.as_tuple().exponent)}f}"
        return digits.translate({ord(","): thousands, ord("."): mark, ord("-"): "\u2212"})

    return write


def comma(number):
    return str(number).replace(".", ",")


def serial(moment):
    return f"{(moment - datetime.fromisoformat('1899-12-30')).total_seconds() / 86400:.8f}"


def dated(pattern):
    return lambda name: text(respelt(name, when=lambda moment: moment.strftime(pattern)))


def untidy(name):
    header, *rows = ([*row, "", ""] for row in respelt(name))
    return text([["Default fund, daily journal"], [], header, *rows[:3], [], ["  "], *rows[3:], [""] * 9])


def json_lines(name):
    header, *rows = respelt(name, number=lambda number: f"<{number}>")
    lines = "\n".join(json.dumps({key: cell or None for key, cell in zip(header, row, strict=True)}) for row in rows)
    return re.sub(r'"<(.*?)>"', r"\1", lines)


WAYS = {
    "byte-order mark": lambda name: text(respelt(name)).encode("utf-8-sig"),
    "unicode text": lambda name: text(respelt(name, comma), "\t").encode("utf-16"),
    "utf-16 without a mark": lambda name: text(respelt(name)).encode("utf-16-be"),
    "old mac": lambda name: text(respelt(name), lineterminator="\r", quoting=csv.QUOTE_ALL),
    "semicolons": lambda name: text(respelt(name), ";"),
    "swedish": lambda name: text(respelt(name, comma), ";"),
    "swedish, grouped": lambda name: (
        text(respelt(name, grouped("\xa0", ",")), ";").replace("\u2212", "-").encode("cp1252")
    ),
    "french": lambda name: text(respelt(name, grouped("\u202f", ",")), ";"),
    "german": lambda name: text(respelt(name, grouped(".", ","), lambda moment: f"{moment:%d.%m.%Y %H:%M}"), ";"),
    "english": lambda name: text(respelt(name, grouped(",", "."))),
    "swiss": lambda name: "sep=;\n" + text(respelt(name, grouped("'", ".")), ";"),
    "capitals and spaces": lambda name: text(respelt(name, word=lambda word: f" {word.upper()} ")),
    "title and empty rows": untidy,
    "columns reversed": lambda name: text(row[::-1] for row in respelt(name)),
    "month's name": dated("%d-%b-%Y %H:%M"),
    "american words": dated("%B %d, %Y %I:%M %p"),
    "year first": dated("%Y/%m/%d %H:%M:%S"),
    "serial dates": lambda name: text(respelt(name, when=serial)),
    "json lines": json_lines,
    "workbook": lambda name: workbook({"Sheet1": [["Journal"], [], *respelt(name, float, lambda moment: moment)]}),
}


def meanings(rows):
    assert [str(row) for row in rows if isinstance(row, Refusal)] == []
    return [(row.at, row.ref, row.command.content()) for row in rows]


@cache
def expected(name):
    header, rows = clean(name)
    return meanings([parse_row(dict(zip(header, row, strict=True)), ZONE) for row in rows])


@pytest.mark.parametrize("way", WAYS)
def test_every_example_gives_the_rows_of_its_clean_file(read, way):
    for name in JOURNALS:
        assert meanings(read.rows(WAYS[way](name))) == expected(name), name


@pytest.mark.parametrize(("order", "pattern"), [("dmy", "%d/%m/%Y %H:%M"), ("mdy", "%m/%d/%y %I:%M:%S %p")])
def test_dates_in_figures_give_them_too_once_the_order_is_known(read, order, pattern):
    for name in JOURNALS:
        assert meanings(read.rows(dated(pattern)(name), dates=order)) == expected(name), name


def test_the_derived_references_are_the_same_so_another_spelling_adds_nothing(read, dfl, tmp_path):
    book = tmp_path / "oslo.db"
    Book.create(book, "oslo").close()
    dfl("import", FOLDER / "oslo.csv", "--book", book)
    for way in ("german", "workbook", "json lines"):
        done = dfl("import", read.file(WAYS[way]("oslo")), "--book", book)
        assert done.out == f"Skipped {len(clean('oslo')[1])} rows that were already recorded.\n"
