"""The bank's side. Amounts are minor units, and money that comes in is positive."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

IMPORTED = "bank-"  # begins the reference of a row that was written for a line


class Balance(NamedTuple):
    amount: int
    currency: str


@dataclass(frozen=True, slots=True, eq=False)
class Line:
    """One booked payment: an entry, or one detail of a batch. `ref` is the reference of its row in a journal."""

    place: str
    ref: str
    day: date
    currency: str
    amount: int
    at: datetime | None = None
    references: tuple[str, ...] = ()  # structured references and end-to-end ids
    text: str = ""
    counterparty: str = ""
    reversal: bool = False
    undivided: bool = False  # a batch whose details do not add up to it


@dataclass(frozen=True, slots=True)
class Statement:
    """A notification is a statement without balances. `days` are those that it covers."""

    id: str
    account: str
    currency: str
    days: tuple[date, date]
    entries: int
    lines: tuple[Line, ...]
    opening: Balance | None = None
    closing: Balance | None = None
    remarks: tuple[str, ...] = ()

    @property
    def net(self) -> int:
        return sum(line.amount for line in self.lines if line.currency == self.currency)

    @property
    def difference(self) -> int | None:
        """The closing balance, less the opening balance and the entries."""
        if self.opening is None or self.closing is None:
            return None
        return self.closing.amount - self.opening.amount - self.net

    @property
    def ties(self) -> bool | None:
        """None if there are no balances to check."""
        if self.opening is None or self.closing is None:
            return None
        currencies = {self.opening.currency, self.closing.currency, *(line.currency for line in self.lines)}
        return self.difference == 0 and currencies == {self.currency}
