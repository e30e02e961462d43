"""The earlier entries that a proposal's result rests on, and who gave them.

An approver vouches for a calculation, which is only as good as the rates, losses and votes that went into it.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from interfaces.web.approvals.titles import so_many
from interfaces.web.wording.sentences import command_title
from ledger import Book, Entry, Receipt
from ledger.commands import COMMANDS
from ledger.events.collateral import AssetDeposited, AssetSold
from ledger.instants import BEGINNING, from_micros, micros
from ledger.state import State
from ledger.store import searching
from ledger.store.selecting import taking_effect
from projections.recorded import place_of

READ = 5000  # the latest entries of one kind that are looked at
LISTED = 5  # entries of one command from one person; more are summed up in a line
LATELY = timedelta(days=30)
NOBODY = "nobody"


class InputKinds(NamedTuple):
    """Entries with one of `verbs` that came after the last `since`, or at any time if that is empty.

    They must agree with the command in the fields `same`, where both have them.
    """

    verbs: tuple[str, ...]
    since: str = ""
    same: tuple[str, ...] = ("service",)


_LOSSES = InputKinds(
    ("record-loss", "record-gain", "record-collateral", "record-costs", "record-basket-loss", "set-priority")
)
_NOTICE_TO_LEAVE = InputKinds(("notify-exit",), same=("member",))
_INPUTS = {
    "realise": (_LOSSES, InputKinds(("record-bid", "receive-insurance", "pay-cash-call"), "realise")),
    "call-guarantee": (_LOSSES,),
    "request-replenishment": (_LOSSES,),
    "open-vote": (_LOSSES,),
    "close-vote": (InputKinds(("vote",), "open-vote"),),
    "calculate-requirements": (
        InputKinds(("record-margin", "record-exposure", "admit"), "calculate-requirements"),
        InputKinds(("set-adjustment",)),
    ),
    "distribute-gains": (InputKinds(("record-flow",), "distribute-gains"),),
    "terminate": (InputKinds(("record-termination",), "terminate"),),
    "tear-up": (InputKinds(("record-position", "record-quote"), "declare-default", ("service", "contract")),),
    "accrue-interest": (InputKinds(("set-interest-rate",)),),
    "confirm-exit": (_NOTICE_TO_LEAVE,),
    "reject-exit": (_NOTICE_TO_LEAVE,),
}
_COMPARED = sorted({name for inputs in _INPUTS.values() for kinds in inputs for name in kinds.same})


class GivenInput(NamedTuple):
    """`recorded` and `entry` are those of the latest, where a line sums up several."""

    what: str
    given_by: str
    approved_by: str
    recorded: datetime
    entry: int


class Grounds:
    """Looks things up for one preview, in the book as it stands."""

    def __init__(self, book: Book, state: State, preview: Receipt) -> None:
        self._book = book
        self._state = state
        self._preview = preview
        self._head = book.log.head()
        self._events = [event for entry in preview.entries for event in entry.events]

    def inputs(self) -> list[GivenInput]:
        found = [*self._rates(), *self._prices(), *self._closing_days(), *self._targets(), *self._of_commands()]
        return list(self._lines({entry.number: entry for entry in found}.values()))

    def recorded_alone(self) -> list[GivenInput]:
        """All that had no second person lately. No list of a command's inputs can be complete, and this needs none."""
        since = from_micros(self._head.horizon) - LATELY
        return list(self._lines(entry for entry in self._in_force(COMMANDS, since=since) if not entry.approver))

    def _rates(self) -> Iterator[Entry]:
        wanted = {(used.currency, used.rate) for used in self._preview.rates}
        for entry in self._latest_first("set-rate") if wanted else ():
            rate: Any = entry.command
            if (rate.currency, rate.rate) in wanted:
                yield entry
                wanted.remove((rate.currency, rate.rate))
            if not wanted:
                return

    def _prices(self) -> Iterator[Entry]:
        wanted = {event.asset for event in self._events if isinstance(event, AssetSold | AssetDeposited)}
        for entry in self._latest_first("set-price") if wanted else ():
            if (asset := _fields(entry)["asset"]) in wanted:
                yield entry
                wanted.remove(asset)

    def _closing_days(self) -> Iterator[Entry]:
        """Those that have moved a day on which something would fall due."""
        dues = [movement.due for event in self._events for movement in event.movements() if movement.due]
        for entry in self._in_force(("add-closing-day", "remove-closing-day")) if dues else ():
            first = self._preview.entries[0].at.astimezone(self._book.zone).date()
            if str(first) <= _fields(entry)["day"] <= str(max(dues)):
                yield entry

    def _targets(self) -> Iterator[Entry]:
        refs = list({target for entry in self._preview.entries if (target := _fields(entry).get("target"))})
        marks = self._book.log.by_ref(refs, self._head.number) if refs else {}
        numbered = {int(ref[1:]) for ref in refs if re.fullmatch("#[0-9]{1,15}", ref)}
        numbers = {*numbered, *(mark.number for mark in marks.values())}
        return self._book.log.some(sorted(number for number in numbers if 1 < number <= self._head.number))

    def _of_commands(self) -> Iterator[Entry]:
        alike = {(entry.verb, *map(_fields(entry).get, _COMPARED)): entry for entry in self._preview.entries}
        for proposed in alike.values():
            for kinds in _INPUTS.get(proposed.verb, ()):
                found = self._matching(proposed, kinds)
                yield from self._of_defaulters(found) if kinds is _LOSSES else found

    def _matching(self, proposed: Entry, kinds: InputKinds) -> list[Entry]:
        def agrees(entry: Entry) -> bool:
            shared = _fields(entry).keys() & _fields(proposed).keys() & set(kinds.same)
            return all(_fields(entry)[name] == _fields(proposed)[name] for name in shared)

        start = next(filter(agrees, self._latest_first(kinds.since)), None) if kinds.since else None
        found = self._in_force(kinds.verbs, since=start.at if start else BEGINNING)
        return [entry for entry in found if agrees(entry) and (start is None or place_of(entry) > place_of(start))]

    def _of_defaulters(self, entries: list[Entry]) -> Iterator[Entry]:
        """Only the figures of the defaults that the result is about."""
        names = {getattr(event, field, "") for event in self._events for field in ("defaulter", "cause")}
        defaults = [default for name, default in self._state.defaults.items() if name in names]
        for entry in entries:
            party = _fields(entry).get("defaulter", _fields(entry).get("member"))
            if any(default.party == party and default.declared <= entry.at for default in defaults):
                yield entry

    def _latest_first(self, verb: str) -> list[Entry]:
        return sorted(self._in_force([verb]), key=place_of, reverse=True)

    def _in_force(self, verbs: Collection[str], *, since: datetime = BEGINNING) -> Iterator[Entry]:
        log = self._book.log
        head = self._head
        earlier = max(1, searching.before(log, micros(since), head.number))
        numbers = taking_effect(log, verbs, since, from_micros(head.horizon), after=earlier, known=head.number)
        return log.some(numbers[-READ:])

    def _lines(self, entries: Iterable[Entry]) -> Iterator[GivenInput]:
        """What no second person saw comes first."""
        groups: dict[tuple[str, str, str], list[Entry]] = {}
        for entry in sorted(entries, key=lambda entry: (bool(entry.approver), -entry.number)):
            groups.setdefault((entry.verb, entry.actor, entry.approver), []).append(entry)
        for group in groups.values():
            if len(group) > LISTED:
                yield self._line(_summed_up(group), group[0])
            else:
                yield from (self._line(command_title(_fields(entry), self._state), entry) for entry in group)

    def _line(self, what: str, entry: Entry) -> GivenInput:
        recorded = entry.recorded.astimezone(self._book.zone)
        return GivenInput(what, entry.actor, entry.approver or NOBODY, recorded, entry.number)


def _summed_up(entries: list[Entry]) -> str:
    choices = Counter(choice for entry in entries if (choice := _fields(entry).get("choice")))
    split = ", ".join(f"{count:,} {choice}" for choice, count in choices.most_common())
    return f"{so_many(entries[0].verb, len(entries))}{split and f': {split}'}"


def _fields(entry: Entry) -> dict[str, Any]:
    fields: dict[str, Any] = entry.data["command"]
    return fields
