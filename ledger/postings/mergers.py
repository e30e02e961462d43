"""What passes to a successor."""

from collections.abc import Iterable

from ledger.events.mergers import ClaimsPassedOn, HoldingPassedOn
from ledger.postings.chart import Posting, claims, posts, transfer
from ledger.postings.collateral import lodged


@posts(HoldingPassedOn)
def _holding(event: HoldingPassedOn) -> Iterable[Posting]:
    old, new = (lodged(party, event.service, event.asset, event.currency) for party in (event.party, event.successor))
    return transfer(old, new, event.currency, event.amount)


@posts(ClaimsPassedOn)
def _claims(event: ClaimsPassedOn) -> Iterable[Posting]:
    return transfer(
        claims(event.successor, event.service), claims(event.party, event.service), event.currency, event.amount
    )
