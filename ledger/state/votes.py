"""Votes on voluntary cash calls, and what has been paid under them."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING

from ledger.events.last_resort import CashCallPaid, VoteCast, VoteClosed, VoteOpened
from ledger.money import to_minor
from ledger.state.defaults import add_to
from ledger.state.evolution import evolves
from ledger.state.standing import stands

if TYPE_CHECKING:
    from ledger.state.fund import State


@dataclass(slots=True)
class Vote:
    defaulter: str
    service: str
    opened: date
    cast: dict[str, bool] = field(default_factory=dict)
    weights: dict[str, int] = field(default_factory=dict)
    passed: bool | None = None  # None while it is open


def open_vote(state: State, service: str) -> Vote | None:
    return next((vote for vote in state.votes if vote.service == service and vote.passed is None), None)


def electorate(state: State, vote: Vote) -> dict[str, int]:
    """Each participant's votes: its notified requirement, not one reset for a replenishment; at least the minimum."""
    service = state.rulebook.services[vote.service]
    return {
        account.party: max(account.notified, to_minor(service.minimum, service.currency))
        for account in state.contributions(vote.service)
        if account.party in state.members and stands(state, account)
    }


@evolves(VoteOpened)
def _opened(state: State, event: VoteOpened) -> None:
    state.votes.append(Vote(event.defaulter, event.service, state.today))


@evolves(VoteCast)
def _cast(state: State, event: VoteCast) -> None:
    if vote := open_vote(state, event.service):
        vote.cast[event.party] = event.in_favour


@evolves(VoteClosed)
def _closed(state: State, event: VoteClosed) -> None:
    if vote := open_vote(state, event.service):
        vote.weights, vote.passed = dict(event.weights), event.passed


@evolves(CashCallPaid)
def _paid(state: State, event: CashCallPaid) -> None:
    default = state.defaults[event.defaulter]
    add_to(default.cash_calls, event.service, event.tranche, event.party, event.amount)
    default.pending = True
