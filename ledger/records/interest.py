"""What has borne interest since it was last made payable. Only a rulebook with interest keeps anything here."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.keys import ByAccount, Party, ServiceName


class InterestSpan(NamedTuple):
    """A sum that bears interest from the first day to the last, both included."""

    party: Party
    service: ServiceName
    amount: int
    first: date
    last: date


@dataclass(slots=True)
class Accruals:
    """The rates and the sums that the next `accrue-interest` works from."""

    rates: dict[date, Decimal] = field(default_factory=dict)  # by first day, in order
    balances: ByAccount[dict[date, int]] = field(default_factory=dict)  # each day's closing balance
    late: list[InterestSpan] = field(default_factory=list)
    since: date = date.min  # interest for earlier days has been made payable
