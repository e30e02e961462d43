"""Assets other than a service's own currency.

Cash is posted in its own currency. Securities and guarantees stay the member's until they are realised, so they are
posted to custody accounts, at their nominal amount or at 1 a unit, and no price moves them.
"""

from collections.abc import Iterator

from ledger.events.collateral import AssetDeposited, AssetMoved, AssetRedeemed, AssetReturned, AssetSold
from ledger.postings.chart import Name, Posting, cash, holding, posts, transfer


def lodged(party: str, service: str, asset: str, currency: str) -> Name:
    return holding(party, service) if asset == currency else ("liabilities", "custody", service, party, asset)


def lodging(event: AssetMoved, sign: int) -> Iterator[Posting]:
    service = event.service
    asset = event.asset
    currency = event.asset_currency
    kept = cash(service) if asset == currency else ("assets", "custody", service, asset)
    return transfer(kept, lodged(event.party, service, asset, currency), currency, sign * event.quantity)


@posts(AssetDeposited)
def _deposited(event: AssetDeposited) -> Iterator[Posting]:
    return lodging(event, 1)


@posts(AssetReturned)
def _returned(event: AssetReturned) -> Iterator[Posting]:
    return lodging(event, -1)


@posts(AssetSold)
def _sold(event: AssetSold) -> Iterator[Posting]:
    yield from lodging(event, -1)
    yield from transfer(cash(event.service), holding(event.party, event.service), event.currency, event.amount)


@posts(AssetRedeemed)
def _redeemed(event: AssetRedeemed) -> Iterator[Posting]:
    """The member's cash takes the place of the proceeds, which the sale has already posted."""
    return lodging(event, 1)
