"""Following the hash chain from the first stored line to the last, whatever is found on the way."""

from collections.abc import Collection, Iterator
from datetime import datetime
from hashlib import sha256
from typing import NamedTuple

from msgspec import DecodeError, Struct, json

from ledger import Entry
from ledger.store.drill_mark import DrillMark
from ledger.store.entries import GENESIS, Damaged, Number, read_entry
from ledger.store.log import broken_link
from projections.verification.integrity.ahead import parsed_ahead
from projections.verification.integrity.damage import DamageFound
from projections.verification.integrity.headers import header_fault, is_in_place
from projections.verification.integrity.lines import LineSource


class Sighting(NamedTuple):
    """An entry as it was found. Its hash vouches for those from `linked_from` on, whose links are unbroken.

    `recorded` is its recording time as it is spelled, and `time` the real instant of it. `drill` is its drill's name.
    """

    hash: str
    recorded: str | None
    time: datetime | None
    linked_from: int
    drill: str | None


class _Numbered(Struct):
    number: Number


class Chain:
    """Reads each line once, and notes every broken link, wrong header and missing or unreadable entry.

    `sightings` gathers the entries whose numbers are `wanted`. `last` and `hash` are those of the latest line read.
    """

    def __init__(self, source: LineSource, damage: DamageFound, wanted: Collection[int], *, commands: bool) -> None:
        """`commands` says that the caller will read every command."""
        self.sightings: dict[int, Sighting] = {}
        self.last = 0
        self.hash = GENESIS
        self.has_broken_link = False
        self.drill: DrillMark | None = None
        self._source = source
        self._damage = damage
        self._wanted = wanted
        self._linked_from = 1
        self._previous: Entry | None = None
        self._unlinked: Entry | None = None  # the next entry will tell which side of its link was changed
        self._lines = parsed_ahead(source.lines(), commands=commands)
        self._found = self._read_all()

    def begin_after(self, entry: Entry) -> None:
        """The first line is to follow this entry, which somebody else has checked."""
        self._previous = entry
        self.drill = entry.drill
        self._advance(entry.number, entry.hash, entry)

    def entries(self) -> Iterator[Entry]:
        """The entries in order. It raises `Damaged` at the first that is missing, unreadable or out of place."""
        for found in self._found:
            if isinstance(found, Damaged):
                raise found
            yield found

    def finish(self) -> None:
        """Read whatever `entries` has not given out."""
        for found in self._found:
            if isinstance(found, Entry):
                try:
                    _ = found.command, found.events
                except Damaged as damage:
                    self._damage.add(damage)
        self._settle_link(None)
        if ending := self._source.wrong_ending(self.last, self.hash):
            self._damage.add(ending)

    def _read_all(self) -> Iterator[Entry | Damaged]:
        previous_position = self.last
        for (position, raw), parsed in self._lines:
            if position != previous_position + 1:
                yield self._noted(Damaged(previous_position + 1, "is missing"))
            expected = self.last + 1 if position == previous_position + 1 else position
            previous_position = position
            try:
                entry = parsed if parsed and position == expected else read_entry(raw, expected)
            except Damaged as damage:
                yield from self._misfit(raw, position, expected, damage)
            else:
                yield self._follow(entry)
        if previous_position < self._source.promised:
            yield self._noted(Damaged(previous_position + 1, "is missing"))

    def _misfit(self, raw: bytes, position: int, expected: int, damage: Damaged) -> Iterator[Entry | Damaged]:
        """A line that is not the next entry. If it is another, the chain is taken up again from that one."""
        stated = _stated_number(raw)
        after_strays = position != expected
        if after_strays and stated and stated < expected:
            damage = Damaged(stated, f"is out of order: it stands after entry {self.last}")
        if not (after_strays and stated == position):  # if it is, the lines are back in step
            yield self._noted(damage)
        try:
            entry = read_entry(raw, stated or expected)
        except Damaged as unreadable:
            yield self._noted(unreadable)
            self._linked_from = expected
            self._advance(expected, sha256(raw).hexdigest(), None)
        else:
            yield self._follow(entry)

    def _follow(self, entry: Entry) -> Entry | Damaged:
        is_next = entry.number == self.last + 1
        if self._unlinked:
            self._settle_link(entry.prev if is_next else None)
        if not is_next:
            self._linked_from = entry.number
        elif entry.prev != self.hash:
            self._linked_from = entry.number
            self._unlinked = entry
            self.has_broken_link = True
        if why := header_fault(entry, self._previous):
            self._damage.add(Damaged(entry.number, why))
        self._previous = entry
        self.drill = self.drill or entry.drill
        self._advance(entry.number, entry.hash, entry)
        if not is_in_place(entry):
            why = "is out of place: entry 1 opens the book, before any other takes effect"
            return self._noted(Damaged(entry.number, why))
        return entry

    def _advance(self, number: int, hash: str, entry: Entry | None) -> None:
        self.last = number
        self.hash = hash
        if number in self._wanted:
            drill = entry.drill.name if entry and entry.drill else None
            self.sightings[number] = Sighting(hash, _recorded(entry), _real_time(entry), self._linked_from, drill)

    def _settle_link(self, vouched: str | None) -> None:
        """`vouched` is the hash that the next entry holds of the one whose link is broken."""
        if entry := self._unlinked:
            self._damage.add(broken_link(entry, self._source.witness(entry.number) or vouched))
            self._unlinked = None

    def _noted(self, damage: Damaged) -> Damaged:
        self._damage.add(damage)
        return damage


def _stated_number(raw: bytes) -> int | None:
    try:
        return json.decode(raw, type=_Numbered).number
    except (DecodeError, ValueError, RecursionError):
        return None


def _real_time(entry: Entry | None) -> datetime | None:
    if entry and entry.drill:
        return entry.drill.real or entry.drill.began
    return entry.recorded if entry else None


def _recorded(entry: Entry | None) -> str | None:
    """As it is spelled in the entry, since that is what a checkpoint signs."""
    try:
        return entry.data["recorded"] if entry else None
    except Damaged:
        return None
