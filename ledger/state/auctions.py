"""Close-out providers, auctions, bids and custom baskets."""

from ledger.events.auctions import AuctionHeld, BasketLossRecorded, BidRecorded, ProviderAppointed, TearUpNotified
from ledger.records.auctions import Auction, Basket, Bid
from ledger.records.fund import State
from ledger.state.evolution import evolves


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
