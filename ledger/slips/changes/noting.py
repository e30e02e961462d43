"""Gathering the changed figures. Each kind of event that sets one has a function that `@notes` it."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any, TypeVar

from ledger.events import Event
from ledger.money import to_decimal
from ledger.receipts import ChangedFigure
from ledger.state import State

E = TypeVar("E", bound=Event)
Value = int | Decimal | str | None  # an int is in minor units of the figure's currency
# What it is, with {} for the name that follows; then the party, service and currency. A plain tuple, as one is made
# for every row of an import.
FigureName = tuple[str, str, str, str, str]


class Changes:
    """Is shown each new row's events before they are applied to the state."""

    def __init__(self) -> None:
        self._before: dict[FigureName, Value] = {}
        self._after: dict[FigureName, Value] = {}
        self._moved: dict[FigureName, int] = {}  # by the row in hand, which the state does not show yet

    def note(self, state: State, events: Sequence[Event]) -> None:
        self._moved.clear()
        for event in events:
            if noter := _NOTERS.get(type(event)):
                noter(self, state, event)

    def set(self, name: FigureName, before: Value, after: Value) -> None:
        self._before.setdefault(name, before)
        self._after[name] = after

    def add(self, name: FigureName, before: int, amount: int) -> None:
        self._before.setdefault(name, before)
        self._after[name] = self._moved[name] = self._moved.get(name, before) + amount

    def follow(self, name: FigureName, before: int, amount: int) -> None:
        """As `add`, for a move that is no reason by itself to list the figure."""
        self._moved[name] = self._moved.get(name, before) + amount
        if name in self._after:
            self._after[name] = self._moved[name]

    def figures(self) -> Iterator[ChangedFigure]:
        for name, after in self._after.items():
            what, about, party, service, currency = name
            if (before := self._before[name]) != after:
                shown = (to_decimal(each, currency) if isinstance(each, int) else each for each in (before, after))
                yield ChangedFigure(what.format(about), party, service, currency, *shown)


Noter = Callable[[Changes, State, E], None]
_NOTERS: dict[type[Event], Noter[Any]] = {}


def notes(*kinds: type[Event]) -> Callable[[Noter[E]], Noter[E]]:
    def register(noter: Noter[E]) -> Noter[E]:
        _NOTERS.update(dict.fromkeys(kinds, noter))
        return noter

    return register
