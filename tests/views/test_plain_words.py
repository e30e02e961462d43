"""A person reads plain words, and a program the names that it relies on."""

import json

import pytest

from ledger import Book
from ledger.phrases import plainly
from tests.support.books import FUND, record

BEYOND_THE_WATERFALL = """
at,command,member,service,amount
2025-03-03T10:00,declare-default,D,,
2025-03-04T15:00,record-loss,D,commodity,300000000
"""


def test_a_terminal_has_plain_words_and_json_the_released_names(dfl, tmp_path):
    with Book.create(tmp_path / "fund.db", "nasdaq") as book:
        record(book, FUND)
        record(book, BEYOND_THE_WATERFALL)
    realise = ("realise", "--book", tmp_path / "fund.db", "--dry-run")
    table = dfl(*realise).out
    assert "loss that nothing covers" in table
    assert "bears," not in table
    named = {row["what"] for row in json.loads(dfl(*realise, "--format", "json").out)["effects"]}
    assert {"bears, in uncovered", "bears, in fund"} <= named


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("owes, as guarantee", "must pay: guarantee"),
        ("owes again, as guarantee", "must pay again: guarantee"),
        ("pays in, to contribution, ring-fenced", "payment to refill the fund"),
        ("pays in, to junior", "payment into junior capital"),
        ("is to be debited, as replenishment", "is to be debited: replenishment"),
        ("pledges", "pledges"),
    ],
)
def test_the_words_for_a_figure(name, words):
    assert plainly(name) == words
