"""Opening balances. They open the same accounts as a payment does, but under events of their own."""

from collections.abc import Iterable

from ledger.events.opening import AssetBroughtForward, BalanceBroughtForward, ObligationBroughtForward
from ledger.postings.chart import Posting, cash, claims, clearing, holding, posts, transfer
from ledger.postings.collateral import lodging


@posts(BalanceBroughtForward)
def _balance(event: BalanceBroughtForward) -> Iterable[Posting]:
    account = holding(event.party, event.service, event.tranche)
    return transfer(cash(event.service), account, event.currency, event.amount)


@posts(AssetBroughtForward)
def _asset(event: AssetBroughtForward) -> Iterable[Posting]:
    return lodging(event, 1)


@posts(ObligationBroughtForward)
def _obligation(event: ObligationBroughtForward) -> Iterable[Posting]:
    """Only a debt is posted. What is to be paid into the fund is posted when it comes."""
    owed = event.amount if event.kind.to_house else -event.amount
    account = claims(event.party, event.service)
    return transfer(account, clearing("opening"), event.currency, owed if event.kind.claim else 0)
