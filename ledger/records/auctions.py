"""The auctions and custom baskets of one default."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.keys import ByParty, ByService, ServiceName


class Basket(NamedTuple):
    """The part of a default's loss and margin requirement that one custom basket accounts for."""

    cost: int
    margin: int


class Bid(NamedTuple):
    """A member's offer for a basket in an auction."""

    compliant: bool
    price: Decimal | None


@dataclass(slots=True)
class Auction:
    """One auction of a defaulter's positions, and the bids of those who had to take part."""

    service: ServiceName
    basket: str
    day: date
    providers: ByParty[int]  # each one's requirement for custom baskets
    bids: ByParty[Bid] = field(default_factory=dict)

    def failed(self) -> ByParty[int]:
        return {p: amount for p, amount in self.providers.items() if p not in self.bids or not self.bids[p].compliant}


@dataclass(slots=True)
class Auctions:
    """All that the close-out of one default has recorded. `held` is by each auction's reference."""

    held: dict[str, Auction] = field(default_factory=dict)
    baskets: dict[str, Basket] = field(default_factory=dict)
    tear_up_days: ByService[date] = field(default_factory=dict)

    def juniorised(self, service: ServiceName, basket: str) -> ByParty[int]:
        """The providers who gave no complying bid in some auction of the basket."""
        auctions = (a for a in self.held.values() if (a.service, a.basket) == (service, basket))
        return dict(sorted(provider for auction in auctions for provider in auction.failed().items()))
