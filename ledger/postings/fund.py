"""Money into and out of the fund, and claims."""

from collections.abc import Iterable

from ledger.events.contributions import CashEarmarked, ContributionMoved, Deposited, Withdrawn
from ledger.events.obligations import ClaimPaid, ObligationCut, ObligationRaised
from ledger.postings.chart import Posting, cash, claims, clearing, holding, posts, transfer


@posts(Deposited)
def _deposited(event: Deposited) -> Iterable[Posting]:
    return transfer(
        cash(event.service), holding(event.party, event.service, event.tranche), event.currency, event.amount
    )


@posts(Withdrawn)
def _withdrawn(event: Withdrawn) -> Iterable[Posting]:
    return transfer(
        holding(event.party, event.service, event.tranche), cash(event.service), event.currency, event.amount
    )


@posts(ContributionMoved)
def _moved(event: ContributionMoved) -> Iterable[Posting]:
    party = event.party
    yield from transfer(holding(party, event.source), holding(party, event.target), event.currency, event.amount)
    yield from transfer(cash(event.target), cash(event.source), event.currency, event.amount)


@posts(CashEarmarked)
def _earmarked(event: CashEarmarked) -> Iterable[Posting]:
    return transfer(cash(event.target), cash(event.source), event.currency, event.amount)


@posts(ClaimPaid)
def _claim_paid(event: ClaimPaid) -> Iterable[Posting]:
    received = event.amount if event.kind.to_house else -event.amount
    return transfer(cash(event.service), claims(event.party, event.service), event.currency, received)


def _accrual(event: ObligationRaised | ObligationCut, amount: int) -> Iterable[Posting]:
    owed = amount if event.kind.to_house else -amount
    return transfer(
        claims(event.party, event.service), clearing(event.against), event.currency, owed if event.against else 0
    )


@posts(ObligationRaised)
def _raised(event: ObligationRaised) -> Iterable[Posting]:
    return _accrual(event, event.amount)


@posts(ObligationCut)
def _cut(event: ObligationCut) -> Iterable[Posting]:
    return _accrual(event, -event.amount)
