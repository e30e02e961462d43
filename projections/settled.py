"""Obligations that the state has let go of, for the readers that want them too."""

from collections.abc import Collection, Iterator
from datetime import datetime

from pydantic_core import to_json

from ledger import History
from ledger.events.obligations import ObligationKind
from ledger.instants import BEGINNING, TICK, instant
from ledger.keys import Party
from ledger.records.obligations import Obligation
from ledger.state import State, evolve


def with_settled(history: History, since: datetime | None = None) -> State:
    """The state keeps few settled obligations, so they are gathered from `since`, or from the first entry on."""
    state = history.folded(("settled", since), lambda: _gathered(history, since), since)
    state.now = history.as_of
    earlier = _settled_ids(_before(history, since)) if since else ()
    for each in [each for each in _held(state) if each.id in earlier and not each.outstanding]:
        del state.obligations[each.party][each.id]
    return state


def with_settled_of(history: History, defaulters: Collection[Party]) -> State:
    """The state with all the settled obligations that these defaults caused, and perhaps some others."""
    state = history.folded(("settled of", *defaulters), lambda: _gathered_of(history, defaulters))
    state.now = history.as_of
    return state


def _gathered(history: History, since: datetime | None) -> State:
    state = _before(history, since).state if since else State()
    state.archive = []
    for entry in history.entries(since):
        evolve(state, entry.at, entry.events)
    return state


def _before(history: History, since: datetime) -> History:
    return history.at(min(since - TICK, history.as_of))


def _settled_ids(history: History) -> frozenset[str]:
    """Those of replenishments, which stay in the state for the sake of their caps."""
    return history.shared("settled", lambda: frozenset(o.id for o in _held(history.state) if not o.outstanding))


def _gathered_of(history: History, defaulters: Collection[Party]) -> State:
    """Only the stretches of the book in which such an obligation was open are read."""
    archive: list[Obligation] = []
    reached = BEGINNING
    for start in _raisings(history, defaulters):
        if start > reached:
            reached = _follow(history, start, defaulters, archive)
    state = history.at(history.as_of).state
    state.archive = [each for each in archive if each.cause in defaulters]
    return state


def _raisings(history: History, defaulters: Collection[Party]) -> Iterator[datetime]:
    """When the defaults gave rise to an obligation that leaves the state once it is settled."""
    first = instant(min(history.state.defaults[name].day for name in defaulters), history.rulebook.zone)
    for entry in history.entries(first, holding=[b'"cause":' + to_json(name) for name in defaulters]):
        if any(_leaves_when_settled(event, defaulters) for event in entry.events):
            yield entry.at


def _follow(history: History, start: datetime, defaulters: Collection[Party], archive: list[Obligation]) -> datetime:
    """Adds to the archive from `start` on, until none of those obligations is open. Gives the instant reached."""
    state = history.at(start - TICK).state
    state.archive = archive
    reached = start
    looked_at = -1  # the archive's length when an open one was last looked for
    for entry in history.entries(start):
        if entry.at > reached and len(archive) != looked_at:
            if not any(_leaves_when_settled(each, defaulters) for each in _held(state)):
                break
            looked_at = len(archive)
        evolve(state, entry.at, entry.events)
        reached = entry.at
    return reached


def _leaves_when_settled(record: object, defaulters: Collection[Party]) -> bool:
    """`record` is an obligation or an event."""
    return getattr(record, "cause", "") in defaulters and getattr(record, "kind", "") != ObligationKind.REPLENISHMENT


def _held(state: State) -> Iterator[Obligation]:
    return (each for own in state.obligations.values() for each in own.values())
