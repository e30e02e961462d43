"""A reconciliation in progress: which lines are matched, which wait for a person, and which are still to be tried."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from projections.reconciliation.parties import PartyNames
from projections.reconciliation.payments import BookSide, OtherPurpose, Owed, Payment
from projections.reconciliation.statements import BankAmount, BankLine, Booking, days_apart
from projections.views.obligations import Due

REFERENCE = "reference"
AMOUNT = "amount and date"
ASSIGNMENT = "assignment"
INSTRUCTION = "instruction"
_LISTED = 3


class Match(NamedTuple):
    """`row` is the journal row that records the line, if the book does not hold it yet.

    A lump sum has one match for each recorded payment in it. `note` is what a person should know before relying on it.
    """

    line: BankLine
    to: Payment | Owed | OtherPurpose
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
        self.strays: set[BankLine] = set()  # held because they fit nothing, and not because of a doubt
        self.taken: set[Payment] = set()
        self.contested: set[Payment] = set()  # taken by a line that may be a repeat, so it may be another's too
        self.doubted: set[Payment] = set()
        self.refs = {payment.ref for payment in side.payments}  # in the book or the journal
        self.exchanges = [payment for payment in side.payments if payment.is_exchange]
        self._payments: dict[BankAmount, list[Payment]] = defaultdict(list)
        self._marked: dict[tuple[BankAmount, str], list[Payment]] = defaultdict(list)
        for payment in side.payments:
            amount = BankAmount(payment.amount, payment.currency)
            self._payments[amount].append(payment)
            for mark in _marks(payment):
                self._marked[amount, mark].append(payment)

    def unmatched(self) -> list[BankLine]:
        return [line for line in self.lines if line not in self.matches]

    def untried(self) -> list[BankLine]:
        return [line for line in self.unmatched() if line not in self.reasons]

    def hold(self, line: BankLine, reason: str) -> None:
        """Leave a line to a person. The first reason stands."""
        if line not in self.matches:
            self.reasons.setdefault(line, reason)

    def hold_stray(self, line: BankLine, reason: str) -> None:
        if line not in self.reasons:
            self.strays.add(line)
        self.hold(line, reason)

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

    def free_payments(self, line: BankLine, days: int, marks: Iterable[str] | None = None) -> list[Payment]:
        """Recorded payments of the line's amount that no other line has, the nearest to its day first.

        `marks` narrows the search to those with one of these parties, refs, references or parts of a fingerprint. So
        thousands of equal payments are not each compared with every other.
        """
        amount = BankAmount(line.amount, line.currency)
        equal = self._payments.get(amount, [])
        if marks is not None:
            marked = {payment for mark in marks for payment in self._marked.get((amount, mark), ())}
            equal = sorted(marked, key=lambda payment: (payment.day, payment.entry, payment.party, payment.service))
        free = (payment for payment in equal if payment not in self.taken or payment in self.contested)
        near = (payment for payment in free if days_apart(payment.day, line.day) <= days)
        return sorted(near, key=lambda payment: abs(payment.day - line.day))

    def dues(self, line: BankLine) -> list[Due]:
        """The obligations that the line quotes, open or settled."""
        return [due for quote in sorted(line.quotes) if (due := self.side.due(quote))]


def _marks(payment: Payment) -> set[str]:
    stored = payment.fingerprint
    parts = filter(None, (stored.content, stored.trace) if stored else ())
    return {payment.party, payment.ref, *payment.references, *parts}


def sole_fits(fitting: Mapping[BankLine, Sequence[Payment | Owed]]) -> dict[BankLine, Payment | Owed]:
    """The lines that have one candidate, which no other line has. Lines that are alike may share one list."""
    sharing = Counter(map(id, fitting.values()))
    wanted: Counter[Payment | Owed] = Counter()
    for found in {id(found): found for found in fitting.values()}.values():
        wanted.update(dict.fromkeys(found, sharing[id(found)]))
    return {line: found[0] for line, found in fitting.items() if len(found) == 1 and wanted[found[0]] == 1}


def listed(items: Sequence[Payment | Owed]) -> str:
    names = [f"entry {each.entry}" if isinstance(each, Payment) else described(each.due) for each in items[:_LISTED]]
    more = f" and {len(items) - _LISTED} more" if len(items) > _LISTED else ""
    return ", ".join(names) + more


def described(due: Due) -> str:
    return f"{due.party}'s {due.kind}"
