"""Worked cases: a TOML file with a rulebook and steps, each a journal or a view with the figures it must give.

A journal step may have `restate`, `mark`, and `refused` (true, or the refusal's name). A view step may have `as_of`,
`known` (a mark), `options` and `where`. Rows are compared on the columns of `expect`: money columns are summed over the
rest, and rows that sum to zero are dropped. `clauses` lists what the case shows. All figures are model-derived.
"""

import csv
import tomllib
from decimal import Decimal
from pathlib import Path

import pytest

from ledger import Book, Refusal
from projections import view
from tests.support.books import FUND, record

FOLDER = Path(__file__).parents[1] / "cases"
CASES = {f"{file.parent.name}/{file.stem}": file for file in sorted(FOLDER.rglob("*.toml"))}


def load(name):
    return tomllib.loads(CASES[name].read_text(encoding="utf-8"))


def play(name, location):
    """Run a case on a new book, and return it. `fund` is true for the usual fund, or names a journal beside it."""
    case = load(name)
    marks = {}
    rulebook = FOLDER.parent / case["rulebook"] if case["rulebook"].endswith(".toml") else case["rulebook"]
    book = Book.create(location, rulebook, settings={key: str(value) for key, value in case.get("set", {}).items()})
    if fund := case.get("fund"):
        record(book, FUND if fund is True else (CASES[name].parent / fund).read_text(encoding="utf-8"))
    for number, step in enumerate(case["step"], 1):
        (_view if "view" in step else _journal)(book, step, marks, f"{name}, step {number}")
    return book


def _journal(book, step, marks, where):
    before = book.history().entry
    if step.get("refused"):
        with pytest.raises(Refusal) as refused:
            record(book, step["journal"], restate=step.get("restate", False))
        assert step["refused"] in (True, refused.value.name), f"{where}: {refused.value}"
        assert book.history().entry == before, where
    else:
        record(book, step["journal"], restate=step.get("restate", False))
    marks[step.get("mark")] = book.history().entry


def _view(book, step, marks, where):
    history = book.history(step.get("as_of"), known_entry=marks[step["known"]] if "known" in step else None)
    answer = view(step["view"], history, **step.get("options", {}))
    rows = [row for row in answer.content()["rows"] if all(row[c] == v for c, v in step.get("where", {}).items())]
    table = csv.DictReader(step["expect"].strip().splitlines())
    expected = _totals(list(table), table.fieldnames, answer.view.money)
    got = _totals(rows, table.fieldnames, answer.view.money)
    assert got == expected, f"{where}: expected {expected}, got {got}"


def _totals(rows, columns, money):
    amounts = [column for column in columns if column in money]
    totals = {}
    for row in rows:
        key = tuple("" if row[column] is None else str(row[column]) for column in columns if column not in money)
        before = totals.get(key, [0] * len(amounts))
        totals[key] = [earlier + Decimal(row[column] or 0) for earlier, column in zip(before, amounts, strict=True)]
    return {key: values for key, values in totals.items() if not amounts or any(values)}
