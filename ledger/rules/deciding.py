"""The register of rules: one for each command."""

from collections.abc import Callable, Iterable, Sequence
from copy import deepcopy
from typing import Any, TypeVar

from msgspec import Struct

from ledger.commands import Command
from ledger.events import Event
from ledger.records.banking import EarlierEntry
from ledger.revising import revised
from ledger.state import State, evolve
from ledger.topics import RULES, import_topics

C = TypeVar("C", bound=Command)


class Occasion(Struct, frozen=True, gc=False):
    """The entry that is being decided.

    `before` holds its recorded events when a correction has it decided again. `ledger.rules.again` says what a rule
    does then, and is the only reader of them.
    """

    ref: str
    before: Sequence[Event] | None = None
    audited: bool = False  # the book holds it, and it is decided only to be compared
    undoes: EarlierEntry | None = None  # the entry that a return names

    def within(self, *parts: str) -> "Occasion":
        """A further step of the same entry, whose obligations get payment references of their own."""
        return Occasion("\t".join([self.ref, *parts]), self.before, self.audited, self.undoes)

    @property
    def is_recorded(self) -> bool:
        return self.again or self.audited

    @property
    def again(self) -> bool:
        return self.before is not None


Rule = Callable[[State, C, Occasion], Iterable[Event]]
_RULES: dict[type[Command], Rule[Any]] = {}
Sequel = Callable[[State, Command, Occasion, Sequence[Event]], list[Event]]
_SEQUELS: list[Sequel] = []


def decides(kind: type[C]) -> Callable[[Rule[C]], Rule[C]]:
    def register(rule: Rule[C]) -> Rule[C]:
        assert kind not in _RULES, f"{kind.verb} already has a rule"
        _RULES[kind] = rule
        return rule

    return register


def follows(sequel: Sequel) -> Sequel:
    """Declare a rule that adds to the events of many commands. It is shown the state from before them."""
    _SEQUELS.append(sequel)
    _SEQUELS.sort(key=lambda each: each.__name__)  # an entry's bytes must not depend on the order of imports
    return sequel


def decide(state: State, command: Command, occasion: Occasion) -> list[Event]:
    """The command takes effect at `state.now`."""
    events = list(step_of(state, command, occasion))
    for sequel in _SEQUELS:
        events += sequel(state, command, occasion, events)
    return as_recorded(state, events)


def step_of(state: State, command: Command, occasion: Occasion) -> Iterable[Event]:
    """The events of one command's own rule, as a step in deciding another."""
    import_topics(RULES)
    return _RULES[type(command)](state, command, occasion)


@revised
def as_recorded(state: State, events: list[Event]) -> list[Event]:
    """The events in the form in which an entry holds them."""
    return events


def after(state: State, events: Iterable[Event]) -> State:
    """A copy with the events applied, for the rare rule whose second step needs the first. It is slow."""
    copy = deepcopy(state)
    evolve(copy, state.now, events)
    return copy
