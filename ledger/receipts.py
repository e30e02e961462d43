"""What an append did, or would do."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from hashlib import sha256
from typing import Literal, NamedTuple

from msgspec.structs import astuple

from ledger.events import Event, Movement
from ledger.events.book import RulebookAmended
from ledger.events.exits import ExitConfirmed
from ledger.events.working import BaseWorking
from ledger.money import show
from ledger.phrases import plainly
from ledger.refusals import Refusal
from ledger.store.entries import Entry, encode, entry_sealed_as
from ledger.store.spools import Spool


def results(events: Iterable[Event]) -> list[Event]:
    """Events without their working, which explains a result but is none."""
    return [event for event in events if not isinstance(event, BaseWorking)]


def bytes_of(entries: Sequence[Entry]) -> Iterator[bytes]:
    return entries.packed() if isinstance(entries, Spool) else (entry.raw for entry in entries)


class Difference(NamedTuple):
    """One movement as it was recorded, and as it would be."""

    before: Movement
    after: Movement


class Restated(NamedTuple):
    """A recorded entry whose result a correction changes."""

    entry: Entry
    events: Sequence[Event]

    def differences(self) -> Iterator[Difference]:
        before = totals_of_movements(self.entry.events)
        after = totals_of_movements(self.events)
        for key in {**before, **after}:
            if before.get(key, 0) != after.get(key, 0):
                yield Difference(key._replace(amount=before.get(key, 0)), key._replace(amount=after.get(key, 0)))


def totals_of_movements(events: Iterable[Event]) -> dict[Movement, int]:
    """The sum of like movements, each under its own figure with the amount left out."""
    totals: dict[Movement, int] = {}
    for movement in (movement for event in events for movement in event.movements()):
        key = movement._replace(amount=0)
        totals[key] = totals.get(key, 0) + movement.amount
    return totals


def _timeless(event: Event, at: datetime) -> list[object]:
    """A command without a time takes effect whenever it is recorded, and that alone is no other effect.

    Only these events take a time from their entry. One that a command gave is the same whenever it is recorded.
    """
    if isinstance(event, RulebookAmended | ExitConfirmed):
        return [event.topic, *(None if value == at else value for value in astuple(event))]
    return [event.topic, *astuple(event)]


class Skipped(NamedTuple):
    """A row that the book already holds, as the entry numbered `entry`."""

    source: str
    ref: str
    entry: int


class RepeatedRow(NamedTuple):
    """A row like the entry numbered `entry`, which the entry `by` has since voided or replaced.

    `by` is None where a new row of the same input does that. The row was either recorded `anew`, or skipped.
    """

    source: str
    ref: str
    entry: int
    fate: Literal["voided", "replaced"]
    by: int | None
    anew: bool


class Caution(NamedTuple):
    """A warning that a row may be a slip. `name` is stable, as a refusal's is."""

    name: str
    message: str
    source: str = ""


class ChangedFigure(NamedTuple):
    """A figure or term that the new rows set, and what it was before them. None stands for one that is not set."""

    what: str
    party: str
    service: str
    currency: str
    before: Decimal | str | None
    after: Decimal | str | None


class RateUsed(NamedTuple):
    """Units of the currency per euro, at which an amount was converted or an asset valued."""

    currency: str
    rate: Decimal


class Outdated(NamedTuple):
    """A new entry, decided under `revision`, that the latest would decide otherwise, or refuse for `refusal`."""

    entry: int
    command: str
    revision: int
    refusal: str


@dataclass(slots=True)
class Receipt:
    """`entries` are those of the rows given; the entries that restate earlier ones follow them, up to `last`.

    It is `backdated` if it changes the book as of an instant that an earlier entry had already reached.
    `entries` and `skipped` are lists, unless the rows came in a long spool.
    """

    entries: Sequence[Entry] = field(default_factory=list)
    skipped: Sequence[Skipped] = field(default_factory=list)
    restated: list[Restated] = field(default_factory=list)
    last: int = 0
    hash: str = ""
    recorded: bool = False
    outdated: list[Outdated] = field(default_factory=list)
    repeats: list[RepeatedRow] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)
    changes: list[ChangedFigure] = field(default_factory=list)
    rates: list[RateUsed] = field(default_factory=list)
    backdated: bool = False
    voided: list[Entry] = field(default_factory=list)  # the recorded entries that the rows void

    @property
    def renewed(self) -> int:
        """How many recorded entries keep their results, and are replaced only because their working changes."""
        return self.last - self.entries[-1].number - len(self.restated) if self.entries and self.last else 0

    def entries_holding(self, text: bytes) -> Iterator[Entry]:
        """Those whose stored bytes hold the text."""
        return (entry_sealed_as(raw) for raw in bytes_of(self.entries) if text in raw)

    def effect(self) -> str:
        """A digest of all results, to tell whether a preview still holds."""
        new = [[_timeless(event, entry.at) for event in results(entry.events)] for entry in self.entries]
        changed = [[old.slot, results(events)] for old, events in self.restated]
        return sha256(encode([new, changed])).hexdigest()

    def doubts(self) -> str:
        """A digest of which rows have which warnings, to tell whether a confirmation covers them. Empty if none has."""
        warned = sorted((warning.name, warning.source) for warning in self.warnings)
        return sha256(encode(warned)).hexdigest()[:16] if warned else ""


class RestatementNeeded(Refusal):
    """The append would change recorded results, and was not allowed to."""

    SHOWN = 20

    def __init__(self, restated: Sequence[Restated]) -> None:
        lines = [line for each in restated for line in _lines_on(each)]
        more = [f"and {len(lines) - self.SHOWN} more; --restate --dry-run shows all"] if len(lines) > self.SHOWN else []
        message = "this changes results that are already recorded; to record them anew, add --restate"
        changes = "".join(f"\n  {line}" for line in (*lines[: self.SHOWN], *more))
        super().__init__("restatement-is-needed", message + changes, field="restate")
        self.restated = restated


def _lines_on(restated: Restated) -> list[str]:
    where = f"entry {restated.entry.slot} ({restated.entry.verb})"
    changes = [_in_words(difference) for difference in restated.differences()] or ["its result changes"]
    return [f"{where}: {change}" for change in changes]


def _in_words(difference: Difference) -> str:
    before, after = difference
    service = f" ({before.service})" if before.service else ""
    amounts = f"{show(after.amount, after.currency)} instead of {show(before.amount, before.currency)}"
    due = f", by {before.due}" if before.due else ""
    return f"{before.party}, {plainly(before.what)}{service}: {amounts}{due}"
