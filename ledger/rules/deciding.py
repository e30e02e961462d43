from collections.abc import Callable, Iterable, Sequence
from copy import deepcopy
from typing import Any, TypeVar

from msgspec import Struct

from ledger.commands import Command
from ledger.events import Event
from ledger.state import State, evolve

C = TypeVar("C", bound=Command)


class Occasion(Struct, frozen=True, gc=False):
    """The entry that is being decided.

    `before` holds its recorded events when a correction has it decided again. A rule then takes a payment as a fact:
    if it no longer fits, the difference becomes an obligation.
    """

    ref: str
    before: Sequence[Event] | None = None

    @property
    def again(self) -> bool:
        return self.before is not None


Rule = Callable[[State, C, Occasion], Iterable[Event]]
_RULES: dict[type[Command], Rule[Any]] = {}


def decides(kind: type[C]) -> Callable[[Rule[C]], Rule[C]]:
    def register(rule: Rule[C]) -> Rule[C]:
        assert kind not in _RULES, f"{kind.verb} already has a rule"
        _RULES[kind] = rule
        return rule

    return register


def decide(state: State, command: Command, occasion: Occasion) -> list[Event]:
    """The command takes effect at `state.now`."""
    return list(_RULES[type(command)](state, command, occasion))


def after(state: State, events: Iterable[Event]) -> State:
    """A copy with the events applied, for the rare rule whose second step needs the first. It is slow."""
    copy = deepcopy(state)
    evolve(copy, state.now, events)
    return copy
