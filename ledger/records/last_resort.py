"""What the tools of last resort work from: votes, variation margin, net sums and open positions."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.keys import ByParty, Party, ServiceName

ByMarginAccount = ByParty[dict[str, int]]


@dataclass(slots=True)
class Settlement:
    """A service's variation margin and net sums, from which gains are haircut and repayments discounted."""

    day: date | None = None
    flows: ByMarginAccount = field(default_factory=dict)  # of that day
    cumulative: ByMarginAccount = field(default_factory=dict)
    haircuts: ByParty[ByMarginAccount] = field(default_factory=dict)  # by each defaulter of the open period
    ended: list[Party] = field(default_factory=list)  # defaulters whose period is over
    terminations: ByParty[int] = field(default_factory=dict)
    terminated: list[Party] = field(default_factory=list)

    @property
    def distributing(self) -> list[Party]:
        """The defaulters that the open loss distribution period serves, if one is open."""
        return list(self.haircuts)

    def is_over_for(self, defaulter: Party) -> bool:
        return defaulter in self.ended or defaulter in self.terminated


@dataclass(slots=True)
class Poll:
    """A vote on a voluntary cash call."""

    defaulter: Party
    service: ServiceName
    opened: date
    cast: ByParty[bool] = field(default_factory=dict)
    weights: ByParty[int] = field(default_factory=dict)
    passed: bool | None = None  # None while it is open


class OpenPosition(NamedTuple):
    """A party's position in one contract, as it counts for a tear-up."""

    quantity: int
    margin: int | None = None
    transferred: bool = False


class Quote(NamedTuple):
    """A member's price for a contract that is to be torn up."""

    day: date
    price: Decimal


@dataclass(slots=True)
class Contract:
    """The open positions and the quotes in one contract, which only a tear-up needs."""

    kind: str
    holdings: ByParty[ByParty[OpenPosition]] = field(default_factory=dict)  # against each counterparty, or ""
    quotes: ByParty[Quote] = field(default_factory=dict)

    def move(self, party: Party, counterparty: Party, change: int) -> None:
        holding = self.holdings.setdefault(party, {}).get(counterparty, OpenPosition(0))
        self.holdings[party][counterparty] = holding._replace(quantity=holding.quantity + change)
