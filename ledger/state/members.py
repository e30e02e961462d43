"""Admissions and requirements."""

from datetime import date

from ledger.derived.deadlines import overtaken
from ledger.events.membership import (
    AdjustmentSet,
    ContributionDayAdded,
    FundedPartSet,
    MemberAdmitted,
    RequirementNotified,
    RequirementReset,
)
from ledger.keys import ServiceName
from ledger.records.fund import State
from ledger.records.members import Member
from ledger.state.accounts import opened
from ledger.state.evolution import evolves
from ledger.state.obligations import book_gap, demand_requirement
from ledger.values import CONTRIBUTION


@evolves(MemberAdmitted)
def _admitted(state: State, event: MemberAdmitted) -> None:
    member = Member(event.party, event.funder, event.category, event.sponsor, event.separate)
    enrol(state, member, event.service, state.today)


def enrol(state: State, member: Member, service: ServiceName, day: date) -> None:
    known = state.members.get(member.name)
    if known is None or not known.admitted:
        known = state.members[member.name] = member
    elif state.exits.pop(member.name, None):  # a former member starts anew
        known.admitted.clear()
        state.service_exits.pop(member.name, None)
    state.service_exits.get(member.name, {}).pop(service, None)
    known.admitted[service] = day


@evolves(RequirementNotified)
def _notified(state: State, event: RequirementNotified) -> None:
    account = opened(state, event.party, event.service, CONTRIBUTION, event.currency)
    book_gap(state, account)
    account.required = account.notified = event.amount
    account.excused = event.excused
    if account.closed and not state.exit_notice(event.party, event.service):
        account.closed = account.retained = None
    if event.scheduled:
        state.notified_for[event.service] = event.due
    for owed in overtaken(state, event):
        owed.due = event.due
        owed.clause = event.clause
        owed.scheduled = event.scheduled
    demand_requirement(state, account, event)


@evolves(RequirementReset)
def _reset(state: State, event: RequirementReset) -> None:
    account = state.account(event.party, event.service)
    account.resets[state.today] = account.resets.get(state.today, 0) + account.rise_to(event.amount)
    account.required = event.amount


@evolves(FundedPartSet)
def _part_set(state: State, event: FundedPartSet) -> None:
    state.members[event.party].parts[event.service] = event.amount


@evolves(AdjustmentSet)
def _adjustment_set(state: State, event: AdjustmentSet) -> None:
    state.members[event.party].adjustments[event.service] = event.amount


@evolves(ContributionDayAdded)
def _day_added(state: State, event: ContributionDayAdded) -> None:
    state.additional_days.setdefault(event.service, []).append(event.day)
