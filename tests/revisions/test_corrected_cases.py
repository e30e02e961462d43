"""A dry run of the upgrade shows each correction, on a book that the first revision made of its worked case."""

import pytest

from projections.upgrading import preview_upgrade
from tests.support.books import first_revision_book, record
from tests.support.cases import load

CASES = {
    "ice-freed-insurance-goes-to-next-default": ("A", "is owed: redistribution", 30_000_000),
    "lch-draw-without-certificate": ("A", "bore under certificate 2, default of D", 20_000_000),
    "nasdaq-defaulter-repaid-while-survivors-pay": ("E", "owes: clawback", 10_000_000),
}


@pytest.mark.parametrize("name", CASES)
def test_the_dry_run_shows_what_a_restatement_would_add(name, tmp_path):
    case = load(f"crossings/{name}")
    party, figure, added = CASES[name]
    with first_revision_book(tmp_path / "book.db", case["rulebook"]) as book:
        for step in (step for step in case["step"] if "journal" in step):
            record(book, step["journal"])
        [row] = [row for row in preview_upgrade(book.history()).rows if (row.party, row.figure) == (party, figure)]
    assert row[-1] - row[-3] == added
