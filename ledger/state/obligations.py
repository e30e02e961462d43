"""Sums that are due to the house or from it."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

from msgspec.structs import asdict

from ledger.events.membership import RequirementNotified
from ledger.events.obligations import AdjustmentPostponed, ObligationCut, ObligationMet, ObligationRaised
from ledger.state.evolution import evolves
from ledger.state.interest import note_late
from ledger.state.releases import out_of_reach
from ledger.state.valuation import held
from ledger.values import CONTRIBUTION

if TYPE_CHECKING:
    from ledger.state.accounts import Account
    from ledger.state.fund import State

# These follow the balance: any deposit meets them, and a lower requirement cuts them.
DEMANDS = ("contribution", "deficit")


@dataclass(slots=True)
class Obligation:
    """`amount` is the sum demanded, net of later cuts."""

    id: str
    kind: str
    party: str
    service: str
    currency: str
    amount: int
    raised: date
    due: date
    clause: str
    cause: str = ""
    tranche: str = CONTRIBUTION
    against: str = ""
    paid: int = 0
    scheduled: bool = False  # it is due on a contribution day, which an interim period may cancel

    @property
    def outstanding(self) -> int:
        return self.amount - self.paid


def add(state: State, obligation: Obligation) -> None:
    state.obligations.setdefault(obligation.party, {})[obligation.id] = obligation


def reduce(state: State, obligation: Obligation, *, cut: int = 0, paid: int = 0) -> None:
    note_late(state, obligation, cut + paid)
    obligation.amount -= cut
    obligation.paid += paid
    # A settled replenishment stays, because it counts against its period's caps.
    if not obligation.outstanding and obligation.kind != "replenishment":
        del state.obligations[obligation.party][obligation.id]
        if state.archive is not None:
            state.archive.append(obligation)


def unmet(state: State, account: Account) -> int:
    """What the account lacks, beyond the replenishment calls that are already open."""
    called = sum(call.outstanding for call in state.owed(account.party, "replenishment", service=account.service))
    return max(0, account.required - max(0, held(state, account) - out_of_reach(state, account)) - called)


def demand_requirement(state: State, account: Account, event: RequirementNotified) -> None:
    """What is already owed keeps its date, as far as it is still lacking; only the rest is newly demanded."""
    meet_requirement(state, account, by_payment=False)
    if amount := undemanded(state, account):
        owed = (account.party, account.service, account.currency, amount)
        add(
            state,
            Obligation(
                event.id, "contribution", *owed, state.today, event.due, event.clause, scheduled=event.scheduled
            ),
        )


def undemanded(state: State, account: Account) -> int:
    """What the account lacks and nobody has yet asked for."""
    owed = sum(demand.outstanding for demand in state.owed(account.party, *DEMANDS, service=account.service))
    return max(0, unmet(state, account) - owed)


def meet_requirement(state: State, account: Account, *, by_payment: bool = True, paid: int = 0) -> None:
    """Bring the demands for a contribution down to what is still lacking, and by at least what was just `paid`.

    What a default has taken since a demand is for a replenishment to call, so it does not keep the demand open.
    This follows from the balance and is not stored, so a payment recorded late changes no later entry.
    """
    if demands := state.owed(account.party, *DEMANDS, service=account.service):
        demands.sort(key=lambda demand: demand.due)
        spare = max(paid, sum(demand.outstanding for demand in demands) - unmet(state, account))
        for demand in demands if by_payment else reversed(demands):
            if (part := min(spare, demand.outstanding)) > 0:
                reduce(state, demand, paid=part if by_payment else 0, cut=0 if by_payment else part)
                spare -= part


@evolves(ObligationRaised)
def _raised(state: State, event: ObligationRaised) -> None:
    add(state, Obligation(raised=state.today, **asdict(event)))
    if event.kind == "replenishment":
        meet_requirement(state, state.account(event.party, event.service), by_payment=False)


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
        if obligation.kind == "contribution" and obligation.raised >= event.since:
            obligation.due = max(obligation.due, event.due)
    for release in state.releases.values():
        if release.service == event.service and release.automatic and release.amount:
            obligation = state.obligations[release.party][release.obligation]
            release.due = obligation.due = max(obligation.due, event.due)
