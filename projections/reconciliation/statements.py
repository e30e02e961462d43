"""The bank's side. Amounts are minor units, and money that comes in is positive."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from projections.reconciliation.fingerprints import EntryReference, Fingerprint

BOOKED = "BOOK"
REISSUED = "it comes twice, with different entries"  # the gap after a statement of the same id
_OUR_REFERENCE = re.compile(r"(?=(RF\d\d[0-9A-F]{16}))")
_ANY_CREDITOR_REFERENCE = re.compile(r"\bRF ?\d\d ?[0-9A-Z]{3}[0-9A-Z]*", re.IGNORECASE)


class MessageKind(StrEnum):
    REPORT = "report"  # camt.052, during the day
    STATEMENT = "statement"  # camt.053, after it
    NOTIFICATION = "notification"  # camt.054, of single entries


class BankAmount(NamedTuple):
    amount: int
    currency: str


class Flowing(NamedTuple):
    """What the payments in a lump sum have in common."""

    day: date
    currency: str
    incoming: bool


class Counterparty(NamedTuple):
    """The payer of a credit or the payee of a debit, as the bank gives it."""

    name: str = ""
    ultimate: str = ""  # on whose behalf it acts
    account: str = ""

    def __str__(self) -> str:
        if self.ultimate in ("", self.name):
            return self.name
        return f"{self.name} for {self.ultimate}" if self.name else self.ultimate


@dataclass(frozen=True, eq=False)
class BankLine:
    """One payment: an entry, one detail of a batch, or the charge that was taken with them."""

    place: str
    kind: MessageKind
    fingerprint: Fingerprint
    day: date
    currency: str
    amount: int
    at: datetime | None
    references: tuple[str, ...]  # structured references and end-to-end ids
    creditor_references: tuple[str, ...]  # those of them that claim to be the payee's own
    text: str
    other_side: Counterparty
    contents: frozenset[str]  # its fingerprint's content, also as a message with fewer references would give it
    entry_reference: EntryReference | None = None
    uetr: str = ""
    coded_as: str = ""  # such as interest, if its transaction code says that it is no transfer by a third party
    reversal: bool = False
    return_reason: str = ""  # the bank's code
    batch: int | None = None  # of so many payments that cannot be told apart; 0 if the bank does not say how many
    doubt: str = ""  # why the bank's own figures keep it from being taken for one party's payment

    @property
    def ref(self) -> str:
        return self.fingerprint.ref

    @property
    def counterparty(self) -> str:
        return str(self.other_side)

    @property
    def flowing(self) -> Flowing:
        return Flowing(self.day, self.currency, self.amount > 0)

    @cached_property
    def quotes(self) -> frozenset[str]:
        """The book's payment references in it, also when printed in groups of four or broken over two lines."""
        return frozenset(found for text in (*self.references, self.text) for found in _our_references(text))

    @property
    def quotes_another_creditor(self) -> bool:
        """Whether one of its structured creditor's references has not the shape of the book's."""
        return not all(map(_our_references, self.creditor_references))

    @property
    def foreign_reference(self) -> str:
        """A creditor's reference that has not the shape of the book's: mistyped, or meant for another payee."""
        if self.quotes:
            return ""
        written = _ANY_CREDITOR_REFERENCE.findall(" ".join((*self.references, self.text)))
        return next(iter((*self.creditor_references, *written)), "")


def _our_references(text: str) -> list[str]:
    return _OUR_REFERENCE.findall(re.sub(r"[\W_]", "", text).upper())


def days_apart(one: date, other: date) -> int:
    return abs((one - other).days)


def nearly_equal(one: int, other: int) -> bool:
    """Whether charges that the bank does not state may be all that parts two amounts: a tenth, at most."""
    return abs(one - other) * 10 <= max(abs(one), abs(other))


@dataclass(frozen=True, eq=False)
class Booking:
    """One entry on the account. `whole` is the entry as a single line, and `lines` are the payments in it."""

    whole: BankLine
    lines: tuple[BankLine, ...]
    status: str
    codes: frozenset[str]  # its transaction code, at each level of detail

    @property
    def booked(self) -> bool:
        return self.status == BOOKED


class ControlTotal(NamedTuple):
    """What the bank says of the entries that go in one direction, or bear one transaction code, or of all."""

    entries: int | None
    gross: Decimal | None
    net: Decimal | None
    direction: int = 0  # 1 for credits, -1 for debits
    code: str = ""


class Paging(NamedTuple):
    """`series` is the same on all pages of one statement or message."""

    series: str
    number: int
    last: bool

    @property
    def only(self) -> bool:
        return self.number == 1 and self.last


@dataclass(frozen=True, slots=True)
class Statement:
    """A statement, report or notification. `faults` say where it disagrees with the bank's totals."""

    id: str
    kind: MessageKind
    source: str
    prefixes: tuple[str, ...]  # of its lines' places, one for each page; none if it is the only statement
    account: str
    currency: str
    first_day: date
    last_day: date
    bookings: tuple[Booking, ...]
    opening: BankAmount | None = None
    closing: BankAmount | None = None
    totals: tuple[ControlTotal, ...] = ()
    sequence: int | None = None
    page: Paging | None = None
    copy: bool = False  # marked as a copy or a duplicate
    run: int = 0  # shared by statements that follow on from each other, and so have no entry in common
    remarks: tuple[str, ...] = ()
    faults: tuple[str, ...] = ()
    gap: str = ""  # why it does not follow on from the one before it

    @property
    def booked(self) -> list[Booking]:
        return [booking for booking in self.bookings if booking.booked]

    @property
    def entries(self) -> int:
        return len(self.booked)

    @property
    def lines(self) -> list[BankLine]:
        return [line for booking in self.booked for line in booking.lines]

    @property
    def net(self) -> int:
        return sum(line.amount for line in self.lines if line.currency == self.currency)

    def would_show(self, day: date, currency: str) -> bool:
        """Only a statement is complete, so only it can prove that the account has no such entry."""
        covered = self.first_day <= day <= self.last_day
        return self.kind is MessageKind.STATEMENT and covered and currency == self.currency

    @property
    def difference(self) -> int | None:
        """The closing balance, less the opening balance and the entries."""
        if self.opening is None or self.closing is None:
            return None
        return self.closing.amount - self.opening.amount - self.net

    @property
    def balanced(self) -> bool | None:
        """Whether the entries lead from one balance to the other. None if there are no balances to check."""
        if self.opening is None or self.closing is None:
            return None
        currencies = {self.opening.currency, self.closing.currency, *(line.currency for line in self.lines)}
        return self.difference == 0 and currencies == {self.currency}

    @property
    def ties(self) -> bool | None:
        return False if self.faults or self.gap else self.balanced
