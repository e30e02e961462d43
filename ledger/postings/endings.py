"""The claim on an estate, and the costs of pursuing it."""

from collections.abc import Iterable

from ledger.events.endings import OWN_MONEY, EstateClaimChanged, RecoveryCostsIncurred, RecoveryCostsMet
from ledger.postings.chart import Posting, cash, clearing, posts, transfer


@posts(EstateClaimChanged)
def _claim_changed(event: EstateClaimChanged) -> Iterable[Posting]:
    """A claim is carried once it is admitted. What it brings is the members', so it is no income of the house."""
    return transfer(
        ("assets", "estates", event.defaulter), clearing("estates", event.defaulter), event.currency, event.carried
    )


@posts(RecoveryCostsIncurred)
def _costs_incurred(event: RecoveryCostsIncurred) -> Iterable[Posting]:
    return transfer(clearing("recovery-costs", event.defaulter), clearing(OWN_MONEY), event.currency, event.amount)


@posts(RecoveryCostsMet)
def _costs_met(event: RecoveryCostsMet) -> Iterable[Posting]:
    return transfer(cash(event.service), clearing("recovery-costs", event.defaulter), event.currency, event.amount)
