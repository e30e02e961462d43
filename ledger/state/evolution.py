"""The register of what each event does to the state."""

from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Any, TypeVar

from ledger.events import Event
from ledger.records.fund import State

E = TypeVar("E", bound=Event)
_EVOLVERS: dict[type[Event], Callable[[State, Any], None]] = {}


def evolves(kind: type[E]) -> Callable[[Callable[[State, E], None]], Callable[[State, E], None]]:
    """Declare what an event does to the state. An event without such a function only informs."""

    def register(function: Callable[[State, E], None]) -> Callable[[State, E], None]:
        assert kind not in _EVOLVERS, f"{kind.topic} already has an evolver"
        _EVOLVERS[kind] = function
        return function

    return register


def evolve(state: State, at: datetime, events: Iterable[Event]) -> None:
    state.now = at
    for event in events:
        if evolver := _EVOLVERS.get(type(event)):
            evolver(state, event)
