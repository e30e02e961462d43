"""Losses borne, and recoveries shared out."""

from collections.abc import Iterable, Iterator

from ledger.events.defaults import CollateralFellShort, Debit, LayerApplied
from ledger.events.last_resort import CallsBridged
from ledger.events.other_losses import (
    MEMBERS,
    NonDefaultLossBorne,
    NonDefaultLossRecovered,
    NonDefaultLossReturned,
    RecoveredFromBank,
)
from ledger.events.recoveries import ProceedsPassedOn, Recovered, Redistributed
from ledger.events.returns import RecoveryReturned
from ledger.postings.chart import Posting, cash, claims, clearing, exchange, holding, posts, transfer


def _debits(party: str, debits: Iterable[Debit]) -> list[Posting]:
    return [Posting(holding(party, d.service, d.tranche), d.currency, d.amount) for d in debits]


@posts(LayerApplied)
def _applied(event: LayerApplied) -> Iterator[Posting]:
    close_out = clearing("close-out", event.service, event.defaulter)
    for share in event.shares:
        if event.funding == "prefunded":
            yield from exchange(_debits(share.party, share.debits), close_out, event.currency, share.amount)
        else:
            outside = clearing(event.layer, event.service, share.party)
            source = outside if event.funding == "outside" else claims(share.party, event.service)
            yield from transfer(source, close_out, event.currency, share.amount)


@posts(CollateralFellShort)
def _fell_short(event: CollateralFellShort) -> Iterable[Posting]:
    account = holding(event.party, event.service, event.tranche)
    return transfer(claims(event.party, event.claim), account, event.currency, event.amount)


@posts(CallsBridged)
def _bridged(event: CallsBridged) -> Iterator[Posting]:
    for party, amount in event.amounts.items():
        yield from transfer(claims(party, event.service), clearing("bridged", event.service), event.currency, amount)


@posts(Recovered)
def _recovered(event: Recovered) -> Iterable[Posting]:
    return transfer(cash(event.service), clearing("recoveries", event.defaulter), event.currency, event.amount)


@posts(RecoveryReturned)
def _recovery_returned(event: RecoveryReturned) -> Iterable[Posting]:
    return transfer(clearing("recoveries", event.defaulter), cash(event.service), event.currency, event.amount)


@posts(ProceedsPassedOn)
def _passed_on(event: ProceedsPassedOn) -> Iterable[Posting]:
    return transfer(clearing("recoveries", event.defaulter), cash(""), event.currency, event.amount)


@posts(Redistributed)
def _redistributed(event: Redistributed) -> Iterator[Posting]:
    for party, amount in event.amounts.items():
        yield from transfer(
            clearing("recoveries", event.defaulter), claims(party, event.service), event.currency, amount
        )


def _non_default(event: NonDefaultLossBorne, amount: int) -> Iterable[Posting]:
    losses = clearing("non-default-losses")
    if event.debit:
        return exchange(_debits(event.party, [event.debit]), losses, event.currency, amount)
    # The members' part is posted with their obligations.
    return () if event.layer == MEMBERS else transfer(clearing("own-capital"), losses, event.currency, amount)


@posts(NonDefaultLossBorne)
def _borne(event: NonDefaultLossBorne) -> Iterable[Posting]:
    return _non_default(event, event.amount)


@posts(NonDefaultLossReturned)
def _returned(event: NonDefaultLossReturned) -> Iterable[Posting]:
    return _non_default(event, -event.amount)


@posts(NonDefaultLossRecovered)
def _loss_recovered(event: NonDefaultLossRecovered) -> Iterable[Posting]:
    return transfer(cash(""), clearing("non-default-losses"), event.currency, event.amount)


@posts(RecoveredFromBank)
def _from_bank(event: RecoveredFromBank) -> Iterable[Posting]:
    return transfer(cash(""), clearing("failed-banks"), event.currency, event.amount)
