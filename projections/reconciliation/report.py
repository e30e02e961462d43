"""A reconciliation as flat rows, for a person or a program."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.money import to_decimal
from projections.reconciliation.matching import Reconciliation
from projections.reconciliation.payments import Owed, Payment
from projections.reconciliation.statements import Statement


class Checked(NamedTuple):
    statement: str
    account: str
    currency: str
    entries: int
    opening: Decimal | None
    net: Decimal
    closing: Decimal | None
    difference: Decimal | None
    ties: bool | None
    remarks: str


class Matched(NamedTuple):
    line: str
    day: date
    currency: str
    amount: Decimal
    party: str
    what: str
    by: str
    entry: int | None  # None if it is still to be recorded
    reference: str


class BankOnly(NamedTuple):
    line: str
    day: date
    currency: str
    amount: Decimal
    reason: str
    counterparty: str
    reference: str


class BookOnly(NamedTuple):
    party: str
    what: str
    day: date  # of a payment, or when an obligation is due
    currency: str
    amount: Decimal
    entry: int | None  # None for an obligation
    reference: str


def checked(statement: Statement) -> Checked:
    opening, closing, currency = statement.opening, statement.closing, statement.currency
    return Checked(
        statement.id,
        statement.account,
        currency,
        statement.entries,
        to_decimal(*opening) if opening else None,
        to_decimal(statement.net, currency),
        to_decimal(*closing) if closing else None,
        None if statement.difference is None else to_decimal(statement.difference, currency),
        statement.ties,
        " ".join(statement.remarks),
    )


def matched(result: Reconciliation) -> Iterator[Matched]:
    for line, to, by, _ in result.matches:
        other, amount = _in_the_book(to), to_decimal(line.amount, line.currency)
        yield Matched(
            line.place, line.day, line.currency, amount, other.party, other.what, by, other.entry, other.reference
        )


def bank_only(result: Reconciliation) -> Iterator[BankOnly]:
    for line, reason in result.bank_only:
        amount, reference = to_decimal(line.amount, line.currency), " ".join(line.references) or line.text
        yield BankOnly(line.place, line.day, line.currency, amount, reason, line.counterparty, reference)


def book_only(result: Reconciliation) -> Iterator[BookOnly]:
    return map(_in_the_book, result.book_only)


def _in_the_book(item: Payment | Owed) -> BookOnly:
    if isinstance(item, Payment):
        amount, reference = to_decimal(item.amount, item.currency), " ".join(item.references) or item.ref
        return BookOnly(item.party, item.command, item.day, item.currency, amount, item.entry, reference)
    due = item.due
    return BookOnly(
        due.party, due.kind, due.due, due.currency, to_decimal(item.left, due.currency), None, due.reference
    )
