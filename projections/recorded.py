"""Finding the events of a rare kind, for views of what the state does not keep."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import TypeVar

from ledger import Entry, History
from ledger.events import Event

E = TypeVar("E", bound=Event)


def place_of(entry: Entry) -> tuple[datetime, int]:
    """Its place in effective order."""
    return entry.at, entry.slot


def since_first_default(history: History, kind: type[E]) -> Iterator[tuple[date, E]]:
    """The events in force, each with its day."""
    if first := next(iter(history.state.defaults.values()), None):
        zone = history.rulebook.zone
        for entry in history.entries(first.declared, holding=[f'"{kind.topic}"'.encode()]):
            yield from ((entry.at.astimezone(zone).date(), e) for e in entry.events if isinstance(e, kind))


def in_force_at_any_time(history: History, kind: type[E]) -> list[tuple[Entry, E]]:
    """The events that are known and in force, in effective order. That includes those after the instant."""
    replaced = history.replacements()
    entries = (
        entry for entry in history.recorded(holding=[f'"{kind.topic}"'.encode()]) if entry.number not in replaced
    )
    return [
        (entry, event) for entry in sorted(entries, key=place_of) for event in entry.events if isinstance(event, kind)
    ]
