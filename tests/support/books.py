"""Books written in the users' own language: journals."""

import csv
from decimal import Decimal
from unittest.mock import patch

from ledger import Book, Refusal, parse_row
from ledger.commands.contributions import Contribute
from ledger.revising import FIRST_REVISION
from projections import view

# The fund of most worked cases. A and D hold more than their requirements.
FUND = """
at,command,member,service,amount,tranche
2025-02-03T09:00,admit,A,commodity,,
2025-02-03T09:00,require,A,commodity,30000000,
2025-02-03T09:00,contribute,A,commodity,40000000,
2025-02-03T09:00,admit,B,commodity,,
2025-02-03T09:00,require,B,commodity,20000000,
2025-02-03T09:00,contribute,B,commodity,20000000,
2025-02-03T09:00,admit,C,commodity,,
2025-02-03T09:00,require,C,commodity,10000000,
2025-02-03T09:00,contribute,C,commodity,10000000,
2025-02-03T09:00,admit,D,commodity,,
2025-02-03T09:00,require,D,commodity,5000000,
2025-02-03T09:00,contribute,D,commodity,6000000,
2025-02-03T09:00,admit,E,commodity,,
2025-02-03T09:00,require,E,commodity,10000000,
2025-02-03T09:00,contribute,E,commodity,10000000,
2025-02-03T09:00,fund-capital,,commodity,20000000,junior
2025-02-03T09:00,fund-capital,,commodity,8000000,senior
"""
# D defaults, and nothing is realised yet.
LOSS = """
at,command,member,service,amount
2025-03-03T10:00,declare-default,D,,
2025-03-04T15:00,record-loss,D,commodity,66000000
"""


def rows_of(book, journal):
    for number, cells in enumerate(csv.DictReader(line.strip() for line in journal.strip().splitlines()), 2):
        assert None not in cells, f"row {number} has more cells than the header"
        try:
            yield parse_row(cells, book.zone, f"row {number}")
        except Refusal as refusal:
            yield refusal


def record(book, journal, **options):
    return book.record_all(rows_of(book, journal), **{"actor": "test", **options})


def sums(book, name, by, column="amount", *, as_of=None, known_entry=None, **where):
    """One money column of a view, summed by another column, without zeros."""
    totals = {}
    for row in view(name, book.history(as_of, known_entry=known_entry)).rows:
        if all(getattr(row, key) == value for key, value in where.items()):
            totals[getattr(row, by)] = totals.get(getattr(row, by), Decimal(0)) + getattr(row, column)
    return {key: total for key, total in totals.items() if total}


def first_revision_book(location, rulebook, **options):
    """A new book as release 1 opens one: at the first revision of the rules."""
    with patch("ledger.book.LATEST_REVISION", FIRST_REVISION):
        return Book.create(location, rulebook, **{"actor": "test", **options})


def pay(amount, member="A"):
    return Contribute(member=member, service="commodity", amount=amount)
