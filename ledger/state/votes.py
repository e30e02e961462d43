"""Votes on voluntary cash calls, and what has been paid under them."""

from ledger.derived.votes import open_vote
from ledger.events.last_resort import CashCallPaid, VoteCast, VoteClosed, VoteOpened
from ledger.records.defaults import add_to
from ledger.records.fund import State
from ledger.records.last_resort import Poll
from ledger.state.evolution import evolves


@evolves(VoteOpened)
def _opened(state: State, event: VoteOpened) -> None:
    state.votes.append(Poll(event.defaulter, event.service, state.today))


@evolves(VoteCast)
def _cast(state: State, event: VoteCast) -> None:
    if vote := open_vote(state, event.service):
        vote.cast[event.party] = event.in_favour


@evolves(VoteClosed)
def _closed(state: State, event: VoteClosed) -> None:
    if vote := open_vote(state, event.service):
        vote.weights = dict(event.weights)
        vote.passed = event.passed


@evolves(CashCallPaid)
def _paid(state: State, event: CashCallPaid) -> None:
    default = state.defaults[event.defaulter]
    add_to(default.cash_calls, event.service, event.tranche, event.party, event.amount)
    default.pending = True
