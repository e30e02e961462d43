"""Close-out providers, and the auctions and custom baskets of one default."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from ledger.events.auctions import AuctionHeld, BasketLossRecorded, BidRecorded, ProviderAppointed, TearUpNotified
from ledger.state.evolution import evolves

if TYPE_CHECKING:
    from ledger.state.fund import State


class Basket(NamedTuple):
    cost: int
    margin: int


class Bid(NamedTuple):
    compliant: bool
    price: Decimal | None


@dataclass(slots=True)
class Auction:
    service: str
    basket: str
    day: date
    providers: dict[str, int]  # each one's requirement for custom baskets
    bids: dict[str, Bid] = field(default_factory=dict)

    def failed(self) -> dict[str, int]:
        return {p: amount for p, amount in self.providers.items() if p not in self.bids or not self.bids[p].compliant}


@dataclass(slots=True)
class Auctions:
    held: dict[str, Auction] = field(default_factory=dict)
    baskets: dict[str, Basket] = field(default_factory=dict)
    tear_up_days: dict[str, date] = field(default_factory=dict)  # by service

    def juniorised(self, service: str, basket: str) -> dict[str, int]:
        """The providers who gave no complying bid in some auction of the basket."""
        auctions = (a for a in self.held.values() if (a.service, a.basket) == (service, basket))
        return dict(sorted(provider for auction in auctions for provider in auction.failed().items()))


@evolves(ProviderAppointed)
def _appointed(state: State, event: ProviderAppointed) -> None:
    providers = state.providers.setdefault(event.service, {})
    providers[event.party] = event.for_baskets
    if event.ended:
        del providers[event.party]


@evolves(AuctionHeld)
def _held(state: State, event: AuctionHeld) -> None:
    default = state.defaults[event.defaulter]
    default.auctions.held[event.auction] = Auction(event.service, event.basket, state.today, dict(event.providers))
    default.pending |= event.basket in default.auctions.baskets


@evolves(BidRecorded)
def _bid(state: State, event: BidRecorded) -> None:
    default = state.defaults[event.defaulter]
    auction = default.auctions.held[event.auction]
    auction.bids[event.party] = Bid(event.compliant, event.price)
    default.pending |= auction.basket in default.auctions.baskets


@evolves(BasketLossRecorded)
def _basket_loss(state: State, event: BasketLossRecorded) -> None:
    default = state.defaults[event.defaulter]
    default.auctions.baskets[event.basket] = Basket(event.cost, event.margin)
    default.pending = True


@evolves(TearUpNotified)
def _tear_up_notified(state: State, event: TearUpNotified) -> None:
    state.defaults[event.defaulter].auctions.tear_up_days[event.service] = event.day
