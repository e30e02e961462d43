from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger import History
from ledger.records.auctions import Bid
from ledger.rulebook import provisions
from projections.declaration import LAST_RESORT, DefaultFilters, declare


class Bidding(NamedTuple):
    """One close-out provider in one auction.

    Columns:
        auction: The auction's reference.
        held: The day on which it was held.
        basket: The custom basket that was auctioned, if any.
        party: The close-out provider.
        bid: The price that it bid. Empty if it made no bid.
        status: complied, did not comply, no bid, or no providers.
        juniorised: Whether it failed to make a complying bid in this auction of a basket.
    """

    defaulter: str
    service: str
    auction: str
    held: date
    basket: str
    party: str
    bid: Decimal | None
    status: str
    juniorised: bool


@declare(Bidding, group=LAST_RESORT, sections=("defaulter", "service", "auction", "basket"), needs=provisions.AUCTIONS)
def auctions(history: History, options: DefaultFilters) -> Iterator[Bidding]:
    """Each auction, each close-out provider's bid, and who is juniorised."""
    state = history.state
    for name in options.defaulters(state):
        for ref, auction in state.defaults[name].auctions.held.items():
            for party in auction.providers or [""]:
                bid = auction.bids.get(party)
                status = _status(party, bid)
                juniorised = bool(auction.basket) and party in auction.failed()
                yield Bidding(
                    name,
                    auction.service,
                    ref,
                    auction.day,
                    auction.basket,
                    party,
                    bid.price if bid else None,
                    status,
                    juniorised,
                )


def _status(party: str, bid: Bid | None) -> str:
    if bid:
        return "complied" if bid.compliant else "did not comply"
    return "no bid" if party else "no providers"
