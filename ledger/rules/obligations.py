"""Raising, cutting and meeting obligations, for every topic."""

from collections.abc import Iterable, Iterator
from datetime import date

from ledger.events import Event
from ledger.events.obligations import ObligationCut, ObligationKind, ObligationMet, ObligationRaised
from ledger.keys import CurrencyCode, Party, ServiceName, TrancheName
from ledger.records.obligations import Obligation, parts
from ledger.references import creditor_reference
from ledger.rules.deciding import Occasion
from ledger.values import CONTRIBUTION


def payment_reference(occasion: Occasion, *parts: str) -> str:
    """It follows from the entry's reference, so a restatement keeps it."""
    return creditor_reference(occasion.ref, *parts)


def demand(
    occasion: Occasion,
    kind: ObligationKind,
    party: Party,
    service: ServiceName,
    currency: CurrencyCode,
    amount: int,
    *,
    due: date,
    clause: str,
    cause: str = "",
    tranche: TrancheName = CONTRIBUTION,
    against: str = "",
) -> ObligationRaised:
    return ObligationRaised(
        id=payment_reference(occasion, kind, party, service, currency, cause, tranche, against),
        kind=kind,
        party=party,
        service=service,
        currency=currency,
        amount=amount,
        due=due,
        clause=clause,
        cause=cause,
        tranche=tranche,
        against=against,
    )


def meet(obligations: Iterable[Obligation], amount: int) -> Iterator[Event]:
    """Pay them, oldest first."""
    for o, part in parts(obligations, amount):
        yield ObligationMet(id=o.id, kind=o.kind, party=o.party, service=o.service, currency=o.currency, amount=part)


def cut(obligations: Iterable[Obligation], amount: int) -> Iterator[Event]:
    """Reduce them, latest first."""
    for o, part in parts(reversed(list(obligations)), amount):
        yield cut_by(o, part)


def cut_by(o: Obligation, amount: int) -> ObligationCut:
    return ObligationCut(
        id=o.id, kind=o.kind, party=o.party, service=o.service, currency=o.currency, amount=amount, against=o.against
    )
