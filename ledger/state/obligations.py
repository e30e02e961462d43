"""Raising, cutting and meeting obligations."""

from msgspec.structs import asdict

from ledger.derived.deadlines import is_shown_if_cancelled
from ledger.derived.demands import gap_to_meet, needless_parts, unasked
from ledger.events.membership import RequirementNotified
from ledger.events.obligations import (
    AdjustmentPostponed,
    ObligationCut,
    ObligationKind,
    ObligationMet,
    ObligationRaised,
)
from ledger.records.accounts import Account, UncalledGap
from ledger.records.fund import State
from ledger.records.obligations import Obligation
from ledger.state.evolution import evolves
from ledger.state.interest import note_late
from ledger.values import CONTRIBUTION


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
    if amount := unasked(state, account):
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
    _narrow_gap(state, account)


def note_gap(state: State, account: Account) -> None:
    """After a fall, remember what the account lacks, for the next contribution day."""
    if state.rounds and account.tranche == CONTRIBUTION and state.rulebook.requirements.contribution_days:
        book_gap(state, account)
        account.gap = UncalledGap(state.today, unasked(state, account), account.gap.number)


def book_gap(state: State, account: Account) -> None:
    """Before the account changes, a gap that is owed becomes a demand like any other, so that it keeps its day."""
    if account.gap.amount and (demand := gap_to_meet(state, account)):
        add(state, demand)
        account.gap = UncalledGap(number=account.gap.number + 1)


def _narrow_gap(state: State, account: Account) -> None:
    if account.gap.amount:
        account.gap.amount = min(account.gap.amount, unasked(state, account))


def meet_demands(state: State, account: Account, paid: int = 0) -> None:
    """After a deposit, the demands that it makes needless count as paid."""
    for demand, part in needless_parts(state, account, paid=paid):
        reduce(state, demand, paid=part)
    _narrow_gap(state, account)


def cut_demands(state: State, account: Account) -> None:
    """After less is required or more is called, the demands that are needless are cut."""
    for demand, part in needless_parts(state, account, latest_first=True):
        if part == demand.outstanding and is_shown_if_cancelled(state, demand):
            demand.cancelled = part
        reduce(state, demand, cut=part)


@evolves(ObligationRaised)
def _raised(state: State, event: ObligationRaised) -> None:
    add(state, Obligation(raised=state.today, **asdict(event)))
    if event.kind == ObligationKind.REPLENISHMENT:
        account = state.account(event.party, event.service)
        cut_demands(state, account)
        _narrow_gap(state, account)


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
