"""Obligations that the state has let go of, for the readers that want them too."""

from datetime import datetime

from ledger import History
from ledger.instants import TICK
from ledger.state import State, evolve


def with_settled(history: History, since: datetime | None = None) -> State:
    """The state keeps few settled obligations, so they are gathered from `since`, or from the first entry on."""
    state = history.at(min(since - TICK, history.as_of)).state if since else State()
    state.archive = []
    settled = [o for own in state.obligations.values() for o in own.values() if not o.outstanding]
    for entry in history.entries(since):
        evolve(state, entry.at, entry.events)
    for o in (each for each in settled if not each.outstanding):  # replenishments, which are kept for their caps
        state.obligations[o.party].pop(o.id, None)
    state.now = history.as_of
    return state
