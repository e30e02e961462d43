"""The bank's closing balance beside the book's cash, and each thing that parts them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from ledger import History
from projections.reconciliation.payments import BROUGHT_FORWARD, Payment, cash_postings
from projections.reconciliation.statements import BankLine, MessageKind, Statement
from projections.reconciliation.worksheet import MatchSheet


class CashDifference(NamedTuple):
    """By how much the bank has more than the book, for one cause."""

    cause: str
    day: date
    amount: int
    line: str = ""
    entry: int | None = None


@dataclass(frozen=True, slots=True)
class CashTie:
    """One currency at the end of `day`. The differences add up to `bank` less `book`."""

    accounts: tuple[str, ...]
    currency: str
    day: date
    bank: int
    book: int
    differences: list[CashDifference]


class _Run:
    """The statements of one currency, from the first day that they cover to the last."""

    def __init__(self, statements: list[Statement]) -> None:
        self.currency = statements[0].currency
        self.first = min(statement.first_day for statement in statements)
        self.last = max(statement.last_day for statement in statements)
        ordered = sorted(statements, key=lambda each: (each.first_day, each.last_day, each.sequence or 0))
        self.opening = {each.account: _opening(each) for each in reversed(ordered)}
        ordered.sort(key=lambda each: each.last_day)
        self.closing = {each.account: each.closing.amount for each in ordered if each.closing}

    def covers(self, day: date, currency: str) -> bool:
        return currency == self.currency and self.first <= day <= self.last


def _opening(statement: Statement) -> int:
    assert statement.closing
    return statement.closing.amount - statement.net


def cash_ties(sheet: MatchSheet, statements: Sequence[Statement]) -> list[CashTie]:
    """For each currency that has statements with a closing balance, all of which pass the bank's own checks."""
    by_currency: dict[str, list[Statement]] = defaultdict(list)
    for statement in statements:
        if statement.kind is MessageKind.STATEMENT and statement.closing:
            by_currency[statement.currency].append(statement)
    runs = [_Run(own) for own in by_currency.values() if all(statement.ties is not False for statement in own)]
    cash = _cash_by_day(sheet.side.history) if runs else {}
    return [_tie(sheet, run, cash.get(run.currency, Counter())) for run in runs]


def _cash_by_day(history: History) -> dict[str, Counter[date]]:
    """By currency, how the cash of all services moved on each day. What was brought forward comes before any day."""
    zone = history.rulebook.zone
    moved: dict[str, Counter[date]] = defaultdict(Counter)
    for entry in history.entries():
        for event in entry.events:
            for posting in cash_postings([event]):
                day = date.min if isinstance(event, BROUGHT_FORWARD) else entry.at.astimezone(zone).date()
                moved[posting.currency][day] += posting.amount
    return moved


def _tie(sheet: MatchSheet, run: _Run, moved: Counter[date]) -> CashTie:
    bank = sum(run.closing.values())
    book = sum(amount for day, amount in moved.items() if day <= run.last)
    lines = [line for line in sheet.lines if run.covers(line.day, line.currency)]
    paired = {payment for line in lines for payment in _payments_of(sheet, line)}
    # A payment that the book has before the first day, and the bank within these days, has evened out.
    book_before = sum(amount for day, amount in moved.items() if day < run.first)
    book_before -= sum(payment.amount for payment in paired if payment.day < run.first)
    differences = [
        CashDifference("from before these statements", run.first, sum(run.opening.values()) - book_before),
        *(each for line in lines for each in _of_line(sheet, run, line)),
        *_of_payments(sheet, run, paired),
    ]
    rest = bank - book - sum(each.amount for each in differences)
    differences.append(CashDifference("told twice, or missing from the files", run.last, rest))
    return CashTie(tuple(run.closing), run.currency, run.last, bank, book, [d for d in differences if d.amount])


def _payments_of(sheet: MatchSheet, line: BankLine) -> list[Payment]:
    return [match.to for match in sheet.matches.get(line, ()) if isinstance(match.to, Payment)]


def _of_line(sheet: MatchSheet, run: _Run, line: BankLine) -> Iterator[CashDifference]:
    payments = _payments_of(sheet, line)
    if not payments:
        cause = "matched, and still to be imported" if line in sheet.matches else "at the bank only"
        yield CashDifference(cause, line.day, line.amount, line.place)
    for payment in payments:
        if payment.day > run.last:
            yield CashDifference("recorded on a later day", payment.day, payment.amount, line.place, payment.entry)


def _of_payments(sheet: MatchSheet, run: _Run, paired: set[Payment]) -> Iterator[CashDifference]:
    for payment in sheet.side.payments:
        if payment not in paired and run.covers(payment.day, payment.currency):
            yield CashDifference(
                "recorded, but not in these statements", payment.day, -payment.amount, "", payment.entry
            )
