"""A reconciliation in progress: which lines are matched, which wait for a person, and which are still to be tried."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from projections.reconciliation.parties import PartyNames
from projections.reconciliation.payments import BookSide, Owed, Payment
from projections.reconciliation.statements import BankAmount, BankLine, Booking
from projections.views.obligations import Due

REFERENCE = "reference"
AMOUNT = "amount and date"
ASSIGNMENT = "assignment"
_LISTED = 3


class Match(NamedTuple):
    """`row` is the journal row that records the line, if the book does not hold it yet.

    A lump sum has one match for each recorded payment in it. `note` is what a person should know before relying on it.
    """

    line: BankLine
    to: Payment | Owed
    by: str
    row: dict[str, object] | None = None
    note: str = ""


class MatchSheet:
    def __init__(self, bookings: Sequence[Booking], side: BookSide, days: int, now: datetime) -> None:
        self.bookings = bookings
        self.side = side
        self.days = days
        self.now = now
        self.names = PartyNames.of(side.history.state)
        self.lines = sorted((line for booking in bookings for line in booking.lines), key=lambda line: line.day)
        self.matches: dict[BankLine, list[Match]] = {}
        self.reasons: dict[BankLine, str] = {}
        self.suspicions: dict[BankLine, str] = {}  # reasons that count only if the line would else be recorded
        self.taken: set[Payment] = set()
        self.contested: set[Payment] = set()  # taken by a line that may be a repeat, so it may be another's too
        self.doubted: set[Payment] = set()
        self.refs = {payment.ref for payment in side.payments}  # in the book or the journal
        self._payments: dict[BankAmount, list[Payment]] = defaultdict(list)
        for payment in side.payments:
            self._payments[BankAmount(payment.amount, payment.currency)].append(payment)

    def unmatched(self) -> list[BankLine]:
        return [line for line in self.lines if line not in self.matches]

    def untried(self) -> list[BankLine]:
        return [line for line in self.unmatched() if line not in self.reasons]

    def hold(self, line: BankLine, reason: str) -> None:
        """Leave a line to a person. The first reason stands."""
        if line not in self.matches:
            self.reasons.setdefault(line, reason)

    def hold_as(self, line: BankLine, payment: Payment, otherwise: str) -> None:
        """For a line that may be a recorded payment. One payment holds one line, since it cannot be two."""
        self.doubted.add(payment)
        self.hold(line, f"it may be entry {payment.entry} of {payment.day}, or {otherwise}")

    def pair(self, line: BankLine, payments: Sequence[Payment], by: str, note: str = "") -> None:
        self.taken.update(payments)
        self.contested.difference_update(payments)
        self.matches[line] = [Match(line, payment, by, note=note) for payment in payments]

    def equal_payments(self, amount: int, currency: str) -> list[Payment]:
        return self._payments.get(BankAmount(amount, currency), [])

    def free_payments(self, line: BankLine, days: int) -> list[Payment]:
        """Recorded payments of the line's amount that no other line has, the nearest to its day first."""
        equal = self.equal_payments(line.amount, line.currency)
        free = (payment for payment in equal if payment not in self.taken or payment in self.contested)
        near = (payment for payment in free if abs((payment.day - line.day).days) <= days)
        return sorted(near, key=lambda payment: abs(payment.day - line.day))

    def dues(self, line: BankLine) -> list[Due]:
        """The obligations that the line quotes, open or settled."""
        return [due for quote in sorted(line.quotes) if (due := self.side.due(quote))]


def sole_fits(fitting: Mapping[BankLine, Sequence[Payment | Owed]]) -> dict[BankLine, Payment | Owed]:
    """The lines that have one candidate, which no other line has."""
    wanted = Counter(each for found in fitting.values() for each in found)
    return {line: found[0] for line, found in fitting.items() if len(found) == 1 and wanted[found[0]] == 1}


def listed(items: Iterable[Payment | Owed]) -> str:
    names = [f"entry {each.entry}" if isinstance(each, Payment) else described(each.due) for each in items]
    more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(names[:_LISTED]) + more


def described(due: Due) -> str:
    return f"{due.party}'s {due.kind}"
