"""Raising, cutting and meeting obligations."""

from msgspec.structs import asdict

from ledger.derived.demands import needless_parts, undemanded
from ledger.events.membership import RequirementNotified
from ledger.events.obligations import (
    AdjustmentPostponed,
    ObligationCut,
    ObligationKind,
    ObligationMet,
    ObligationRaised,
)
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.obligations import Obligation
from ledger.state.evolution import evolves
from ledger.state.interest import note_late


def add(state: State, obligation: Obligation) -> None:
    state.obligations.setdefault(obligation.party, {})[obligation.id] = obligation


def reduce(state: State, obligation: Obligation, *, cut: int = 0, paid: int = 0) -> None:
    note_late(state, obligation, cut + paid)
    obligation.amount -= cut
    obligation.paid += paid
    # A settled replenishment stays, because it counts against its period's caps.
    if not obligation.outstanding and obligation.kind != ObligationKind.REPLENISHMENT:
        del state.obligations[obligation.party][obligation.id]
        if state.archive is not None:
            state.archive.append(obligation)


def demand_requirement(state: State, account: Account, event: RequirementNotified) -> None:
    """What is already owed keeps its date, as far as it is still lacking; only the rest is newly demanded."""
    cut_demands(state, account)
    if amount := undemanded(state, account):
        demand = Obligation(
            id=event.id,
            kind=ObligationKind.CONTRIBUTION,
            party=account.party,
            service=account.service,
            currency=account.currency,
            amount=amount,
            raised=state.today,
            due=event.due,
            clause=event.clause,
            scheduled=event.scheduled,
        )
        add(state, demand)


def meet_demands(state: State, account: Account, paid: int = 0) -> None:
    """After a deposit, the demands that it makes needless count as paid."""
    for demand, part in needless_parts(state, account, paid=paid):
        reduce(state, demand, paid=part)


def cut_demands(state: State, account: Account) -> None:
    """After less is required or more is called, the demands that are needless are cut."""
    for demand, part in needless_parts(state, account, latest_first=True):
        reduce(state, demand, cut=part)


@evolves(ObligationRaised)
def _raised(state: State, event: ObligationRaised) -> None:
    add(state, Obligation(raised=state.today, **asdict(event)))
    if event.kind == ObligationKind.REPLENISHMENT:
        cut_demands(state, state.account(event.party, event.service))


@evolves(ObligationCut)
def _cut(state: State, event: ObligationCut) -> None:
    reduce(state, state.obligations[event.party][event.id], cut=event.amount)


@evolves(ObligationMet)
def _met(state: State, event: ObligationMet) -> None:
    reduce(state, state.obligations[event.party][event.id], paid=event.amount)


@evolves(AdjustmentPostponed)
def _postponed(state: State, event: AdjustmentPostponed) -> None:
    owed = (each for own in state.obligations.values() for each in own.values() if each.service == event.service)
    for obligation in owed:
        if obligation.kind == ObligationKind.CONTRIBUTION and obligation.raised >= event.since:
            obligation.due = max(obligation.due, event.due)
    for release in state.releases.values():
        if release.service == event.service and release.automatic and release.amount:
            obligation = state.obligations[release.party][release.obligation]
            release.due = obligation.due = max(obligation.due, event.due)
