"""Raising, cutting and meeting obligations, for every topic."""

from collections.abc import Iterable, Iterator
from datetime import date

from ledger.events import Event
from ledger.events.endings import WRITTEN_OFF, DebtWrittenOff
from ledger.events.obligations import ObligationCut, ObligationKind, ObligationMet, ObligationRaised
from ledger.keys import CurrencyCode, Party, ServiceName, TrancheName
from ledger.records.fund import State
from ledger.records.obligations import BadDebt, Obligation, parts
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


def written_off(state: State, party: Party, kind: ObligationKind, service: ServiceName, cause: str) -> list[BadDebt]:
    debts = state.bad_debts.get(party, ())
    return [debt for debt in debts if debt.amount and (debt.kind, debt.service, debt.cause) == (kind, service, cause)]


def debt_written_off(party: Party, debt: BadDebt, amount: int, paid: int | None = None) -> DebtWrittenOff:
    return DebtWrittenOff(
        party=party,
        service=debt.service,
        currency=debt.currency,
        amount=amount,
        kind=debt.kind,
        cause=debt.cause,
        paid=paid,
    )


def take_back(
    state: State, occasion: Occasion, party: Party, debts: Iterable[BadDebt], credit: int, against: str = ""
) -> Iterator[Event]:
    """A credit goes first to the house, for what it has written off of the same matter: that is owed again, and cut."""
    for index, debt in enumerate(debts):
        if (amount := min(credit, debt.amount)) > 0:
            credit -= amount
            yield from _taken_back(
                state, occasion.within("taken back", debt.cause, str(index)), party, debt, amount, against
            )


def _taken_back(
    state: State, occasion: Occasion, party: Party, debt: BadDebt, amount: int, against: str
) -> Iterator[Event]:
    owed = demand(
        occasion,
        debt.kind,
        party,
        debt.service,
        debt.currency,
        amount,
        due=state.today,
        clause="write-off",
        cause=debt.cause,
        against=WRITTEN_OFF,
    )
    yield debt_written_off(party, debt, -amount)
    yield owed
    yield ObligationCut(
        id=owed.id,
        kind=debt.kind,
        party=party,
        service=debt.service,
        currency=debt.currency,
        amount=amount,
        against=against,
    )
