"""Who takes part, and what each is required to hold."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING

from ledger.events.membership import AdjustmentSet, FundedPartSet, MemberAdmitted, RequirementNotified, RequirementReset
from ledger.state.accounts import opened
from ledger.state.deadlines import bring_forward
from ledger.state.evolution import evolves
from ledger.state.obligations import demand_requirement
from ledger.values import CONTRIBUTION

if TYPE_CHECKING:
    from ledger.state.fund import State


@dataclass(slots=True)
class Member:
    name: str
    funder: str
    category: str = ""
    sponsor: str = ""
    separate: bool = False
    admitted: dict[str, date] = field(default_factory=dict)  # by service
    parts: dict[str, int] = field(default_factory=dict)  # by service: what its funder contributes for it
    adjustments: dict[str, int] = field(default_factory=dict)  # by service: added to each calculation


@evolves(MemberAdmitted)
def _admitted(state: State, event: MemberAdmitted) -> None:
    member = Member(event.party, event.funder, event.category, event.sponsor, event.separate)
    if state.exits.pop(event.party, None):  # a former member starts anew
        state.members[event.party].admitted.clear()
    state.members.setdefault(event.party, member).admitted[event.service] = state.today


@evolves(RequirementNotified)
def _notified(state: State, event: RequirementNotified) -> None:
    account = opened(state, event.party, event.service, CONTRIBUTION, event.currency)
    account.required = account.notified = event.amount
    if account.closed and event.party not in state.exits:
        account.closed = account.retained = None
    if event.scheduled:
        state.notified_for[event.service] = event.due
    bring_forward(state, event)
    demand_requirement(state, account, event)


@evolves(RequirementReset)
def _reset(state: State, event: RequirementReset) -> None:
    state.account(event.party, event.service).required = event.amount


@evolves(FundedPartSet)
def _part_set(state: State, event: FundedPartSet) -> None:
    state.members[event.party].parts[event.service] = event.amount


@evolves(AdjustmentSet)
def _adjustment_set(state: State, event: AdjustmentSet) -> None:
    state.members[event.party].adjustments[event.service] = event.amount
