"""Refusals of admissions, capital and releases. Each journal's last row is the one refused."""

import pytest

from ledger import Book, Refusal
from tests.support.books import record

HEADER = "at,command,member,service,amount,tranche,category,sponsor,ref,target"
REQUEST = "request-release,A,commodity,1000000,,,,r"
DEFAULT = ["declare-default,D", "record-loss,D,commodity,70000000"]


def refusal_of(book, rows):
    with pytest.raises(Refusal) as refused:
        record(book, "\n".join([HEADER, *(f"2025-03-03T09:00,{row}" for row in rows)]))
    assert refused.value.source == f"row {len(rows) + 1}"
    return refused.value.name


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("member-is-already-admitted", ["admit,A,commodity"]),
        ("category-differs", ["admit,A,seafood,,,exempt"]),
        ("category-is-unknown", ["admit,F,seafood,,,gcm"]),
        ("name-is-reserved", ["admit,House,seafood"]),
        ("name-is-taken", ["admit,a,seafood"]),
        ("sponsor-does-not-fit", ["admit,F,commodity,,,exempt,A"]),
        ("tranche-is-unknown", ["fund-capital,,commodity,1,equity"]),
        ("tranche-needs-a-service", ["fund-capital,,,1,junior"]),
        ("withdrawal-exceeds-capital", ["withdraw-capital,,commodity,8000000.01,senior"]),
        ("capital-is-needed", [*DEFAULT, "withdraw-capital,,commodity,1,senior"]),
        ("release-is-not-approved", [REQUEST, "settle-release,,,,,,,,r"]),
        ("release-is-already-approved", [REQUEST, "approve-release,,,,,,,,r", "approve-release,,,,,,,,r"]),
        ("release-was-realised", [REQUEST, *DEFAULT, "realise", "approve-release,,,,,,,,r"]),
    ],
)
def test_in_the_usual_fund(fund, name, rows):
    assert refusal_of(fund, rows) == name


@pytest.mark.parametrize(
    ("name", "rulebook", "row"),
    [
        ("tranche-is-shared", "nasdaq-2012", "fund-capital,,financial,1,junior"),
        ("nothing-to-replenish", "oslo", "request-replenishment,,clearing"),
    ],
)
def test_in_an_empty_book(tmp_path, name, rulebook, row):
    with Book.create(tmp_path / "book.db", rulebook) as book:
        assert refusal_of(book, [row]) == name
