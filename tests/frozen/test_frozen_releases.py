"""A book that a release recorded verifies under every later one, and gives the answers that it gave then.

The answers guard against change. They are not proof of being right: some hold a fault that a later revision corrects.
"""

from functools import cache
from itertools import zip_longest

import pytest

from ledger import Refusal
from projections import view
from projections.verification import replay
from tests.frozen.releases import BOOKS


def rows_then(frozen):
    return [dict(zip(frozen["columns"], row, strict=True)) for row in frozen["rows"]]


def rows_today(history, frozen):
    """Without what a later release may add: columns, parameters, and the word that a book's revision is behind."""
    rows = view(frozen["view"], history, **frozen["options"]).content()["rows"]
    if frozen["view"] == "status":
        rows = [row for row in rows if row["topic"] != "revision"]
    if frozen["view"] == "parameters":
        released = {(row["table"], row["parameter"]) for row in rows_then(frozen)}
        rows = [row for row in rows if (row["table"], row["parameter"]) in released]
    return [{column: row.get(column, "no such column") for column in frozen["columns"] or row} for row in rows]


def first_change(history, frozen):
    try:
        today = rows_today(history, frozen)
    except Refusal as refusal:
        return f"is refused: {refusal}"
    for number, (old, new) in enumerate(zip_longest(rows_then(frozen), today), 1):
        if old != new:
            return f"differs in row {number}\n  then:  {old}\n  today: {new}"
    return ""


@pytest.mark.parametrize("frozen", BOOKS, ids=str)
def test_a_released_book_verifies_and_answers_as_it_did(frozen, tmp_path):
    report, book = replay(frozen.export(tmp_path))
    changes = [f"{frozen}: verify: {finding.message}" for finding in report.findings]
    with book:
        history = cache(book.history)
        for answer in frozen.answers():
            if change := first_change(history(answer["as_of"], known_entry=answer["known_entry"]), answer):
                question = f"as of {answer['as_of']}, known at entry {answer['known_entry']}, with {answer['options']}"
                changes.append(f"{frozen}: {answer['view']} {question} {change}")
    if changes:
        pytest.fail("\n".join(changes), pytrace=False)
