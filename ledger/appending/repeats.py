"""Telling a retry from a row that is given again because its entry was voided or replaced."""

from collections.abc import Container, Hashable, Iterator, Sequence
from datetime import date, datetime
from enum import StrEnum
from itertools import count, pairwise
from typing import Literal, NamedTuple, Self
from zoneinfo import ZoneInfo

from msgspec import Struct
from msgspec.structs import replace

from ledger.appending.ready import ReadyRow
from ledger.appending.subjects import OUTDATES, RESTS_ON, Closeness, rival_verbs, subjects
from ledger.commands import Command, Void
from ledger.instants import LONGEST_DAY, from_micros
from ledger.receipts import Caution, RepeatedRow, Skipped
from ledger.refusals import Refusal
from ledger.store.database import Mark
from ledger.store.entries import Entry, command_named
from ledger.store.log import Log
from ledger.store.selecting import taking_effect
from ledger.store.spools import ItemForm, Pile, form_of
from ledger.values import NAME_LENGTH


class Repeats(StrEnum):
    """What is done with a row whose entry has since been voided or replaced."""

    anew = "anew"
    skip = "skip"


class HeldEntry(Struct, gc=False, array_like=True):
    """As much of an entry as says which it is, and where it stands."""

    number: int
    slot: int
    at: datetime
    ref: str

    @classmethod
    def of(cls, entry: Entry) -> Self:
        return cls(entry.number, entry.slot, entry.at, entry.ref)


class HeldRow(Struct, gc=False, array_like=True):
    """A row of the input, and the entry that has its reference."""

    row: ReadyRow
    entry: HeldEntry


_PLAIN = form_of(HeldRow)


def _packed(held: HeldRow) -> bytes:
    held.row.parsed = None
    return _PLAIN.pack(held)


HELD_ROWS = ItemForm(_packed, _PLAIN.unpack)


class Saying(Struct, gc=False):
    """A command in force, or about to be. `slot` orders those of one instant; a new `row` has a provisional one."""

    command: Command
    at: datetime
    slot: int
    row: ReadyRow | None = None

    @property
    def name(self) -> str:
        return (self.row.source or "an earlier row") if self.row else f"entry {self.slot}"

    def follows(self, other: "Saying") -> bool:
        return (self.at, self.slot) > (other.at, other.slot)


class Undoing(NamedTuple):
    """What became of an entry that no longer stands."""

    fate: Literal["voided", "replaced"]
    by: Saying


class LatestCopy(NamedTuple):
    """The last entry made from a row, what has undone it if anything has, and the reference for one more."""

    entry: HeldEntry
    undoing: Undoing | None
    free_ref: str


class SortedRows(Struct):
    """What becomes of the rows that match an entry, apart from being skipped."""

    anew: list[ReadyRow] = []
    repeats: list[RepeatedRow] = []
    refusals: list[tuple[int, Refusal]] = []
    warnings: list[Caution] = []


class RepeatSorter:
    """`held` are the rows that match an entry, by its time and their place, and `new` are the others.

    `refs` are those of both. The rows that are to be skipped are added to `skipped`.
    """

    def __init__(
        self,
        log: Log,
        head: Mark,
        zone: ZoneInfo,
        held: Sequence[HeldRow],
        new: Sequence[ReadyRow],
        refs: Container[str],
        skipped: Pile[Skipped],
    ) -> None:
        self._log = log
        self._head = head
        self._zone = zone
        self._held = held
        self._new = new
        self._refs = refs
        self._more_refs: set[str] = set()  # under which rows are, or were, recorded anew
        self._skipped = skipped
        self._own = {each.entry.number for each in held}
        self._voiders = log.replacements(head.number, min(self._own))
        voids = (row for row in new if row.verb == Void.verb)
        self._new_voids = {row.command.target: row for row in voids if isinstance(row.command, Void)}
        self._last_word: dict[Hashable, Saying] = {}  # by subject: in the book, and in the rows gone through
        self._last_given: dict[Hashable, tuple[datetime, int]] = {}  # by subject: the time and place in the input
        self._sorted = SortedRows()

    def sort(self, choice: Repeats | None, *, typed: bool) -> SortedRows:
        """A command that is `typed` alone says what is wanted now. A file may as well be an old one, sent again."""
        new = self._gather()
        for held in self._held:
            while new and (new[-1].at, new[-1].place) < (held.entry.at, held.row.place):
                self._hear_row(new.pop())
            self._sort_one(held, choice, typed)
        return self._sorted

    def _gather(self) -> list[ReadyRow]:
        """Learn who has the last word on each subject. Returns the new rows that may take it, the earliest last."""
        kinds = set(map(command_named, {held.row.verb for held in self._held}))
        verbs = rival_verbs(kinds, *Closeness)
        if not verbs:
            return []
        first = self._held[0].entry.at
        last = self._held[-1].entry.at + LONGEST_DAY
        lasting = rival_verbs(kinds, Closeness.EVER)
        others = {*self._others(verbs, first, last), *self._others(lasting, last, from_micros(self._head.horizon))}
        rivals = (row for row in self._new if row.verb in verbs and first <= row.at)
        new = [row for row in rivals if row.at <= last or row.verb in lasting]
        is_in_order = all(_before(one.entry, other.entry) for one, other in pairwise(self._held))
        if is_in_order and not others and not new:
            return []
        for entry in self._log.some(others):
            self._hear(Saying(entry.command, entry.at, entry.slot))
        for held in self._held:
            self._note_given(held.row, held.entry.at)
            if held.entry.number not in self._voiders:
                self._hear(Saying(held.row.command, held.entry.at, held.entry.slot))
        for row in new:
            self._note_given(row, row.at)
        return sorted(new, key=lambda row: (row.at, row.place), reverse=True)

    def _others(self, verbs: set[str], first: datetime, last: datetime) -> list[int]:
        """The entries with these commands that were recorded since, and that no row of the input matches."""
        if not verbs or first > last:
            return []
        oldest = min(held.entry.slot for held in self._held)
        numbers = taking_effect(self._log, verbs, first, last, after=oldest, known=self._head.number)
        return [number for number in numbers if number not in self._own]

    def _outdated_by(self, command: Command, at: datetime) -> list[Hashable]:
        return subjects(OUTDATES.get(type(command), ()), command, at, self._zone)

    def _hear(self, saying: Saying) -> None:
        for subject in self._outdated_by(saying.command, saying.at):
            if saying.follows(self._last_word.setdefault(subject, saying)):
                self._last_word[subject] = saying

    def _hear_row(self, row: ReadyRow) -> None:
        self._hear(self._saying_of(row))

    def _saying_of(self, row: ReadyRow) -> Saying:
        return Saying(row.command, row.at, self._head.number + 1 + row.place, row)

    def _note_given(self, row: ReadyRow, at: datetime) -> None:
        given = (at, row.place)
        for subject in self._outdated_by(row.command, at):
            self._last_given[subject] = max(given, self._last_given.get(subject, given))

    def _sort_one(self, held: HeldRow, choice: Repeats | None, typed: bool) -> None:
        row = held.row
        entry, undoing, free_ref = self._latest(row, held.entry)
        if not undoing or undoing.by.command.content() == row.command.content():  # which says the same
            self._skipped.append(Skipped(row.source, entry.ref, entry.slot))
        elif choice := choice or _evident_choice(row, undoing, typed):
            self._follow(choice, row, entry, undoing, free_ref)
        else:
            self._sorted.refusals.append((row.place, _ambiguous(row, entry, undoing)))

    def _latest(self, row: ReadyRow, entry: HeldEntry) -> LatestCopy:
        """A row may have been recorded anew before, and then that entry is the one to go by."""
        undoing = self._undoing(row, entry)
        for ref in _later_refs(row) if undoing else ():
            if ref in self._refs or ref in self._more_refs:
                continue
            if not (mark := self._log.by_ref([ref], self._head.number).get(ref)):
                return LatestCopy(entry, undoing, ref)
            later = self._log.entry(mark.number)
            if later.data["command"] == self._log.entry(entry.number).data["command"]:
                entry = HeldEntry.of(later)
                if not (undoing := self._undoing(row, entry)):
                    self._more_refs.add(ref)
                    break
        return LatestCopy(entry, None, "")

    def _day(self, at: datetime) -> date:
        return at.astimezone(self._zone).date()

    def _follow(self, choice: Repeats, row: ReadyRow, entry: HeldEntry, undoing: Undoing, free_ref: str) -> None:
        if choice is Repeats.anew:
            row = replace(row, ref=free_ref)
            self._more_refs.add(free_ref)
            self._sorted.anew.append(row)
            self._hear_row(row)
            if undoing.fate == "replaced" and self._day(undoing.by.at) > self._day(row.at):
                self._sorted.warnings.append(_still_replaced(row, undoing.by, self._day(undoing.by.at)))
        else:
            self._skipped.append(Skipped(row.source, entry.ref, entry.slot))
        by = None if undoing.by.row else undoing.by.slot
        self._sorted.repeats.append(
            RepeatedRow(row.source, row.ref, entry.slot, undoing.fate, by, anew=choice is Repeats.anew)
        )

    def _undoing(self, row: ReadyRow, entry: HeldEntry) -> Undoing | None:
        """What has undone the entry, unless the input itself goes on to do so."""
        if voider := self._voiders.get(entry.number):
            void = self._log.entry(voider)
            return None if voider in self._own else Undoing("voided", Saying(void.command, void.at, void.slot))
        if self._new_voids:
            for target in (entry.ref, str(entry.slot), f"#{entry.slot}"):
                if (new_void := self._new_voids.get(target)) and new_void.place < row.place:
                    return Undoing("voided", self._saying_of(new_void))
        return self._replacement(row, entry) if self._last_word else None

    def _replacement(self, row: ReadyRow, entry: HeldEntry) -> Undoing | None:
        own = Saying(row.command, entry.at, entry.slot)
        given = (entry.at, row.place)
        for subject in subjects(RESTS_ON.get(type(row.command), ()), row.command, entry.at, self._zone):
            last = self._last_word.get(subject)
            is_given_again = self._last_given.get(subject, given) > given
            if last and last.follows(own) and not is_given_again:
                return Undoing("replaced", last)
        return None


def _later_refs(row: ReadyRow) -> Iterator[str]:
    """The references under which a row is recorded anew. A derived one ends in a count, which simply goes on."""
    stem = f"{row.ref[: NAME_LENGTH - 10]}~" if row.named else row.ref.rstrip("0123456789")
    return (f"{stem}{number}" for number in count(2))


def _before(one: HeldEntry, other: HeldEntry) -> bool:
    return one.at < other.at or one.slot < other.slot


def _evident_choice(row: ReadyRow, undoing: Undoing, typed: bool) -> Repeats | None:
    """A reference of the sender's own marks a retry. Only a file may be sent again to bring a voided row back."""
    if not row.named:
        return Repeats.anew if typed else None
    return None if row.source and undoing.fate == "voided" else Repeats.skip


def _ambiguous(row: ReadyRow, entry: HeldEntry, undoing: Undoing) -> Refusal:
    by = undoing.by
    message = (
        f"this {row.verb} was recorded as entry {entry.slot}, which is {undoing.fate} by {by.name} "
        f"({by.command.verb}); give --repeats anew to record it again, or --repeats skip to leave it out"
    )
    return Refusal("repeat-is-ambiguous", message, field="repeats", source=row.source)


def _still_replaced(row: ReadyRow, by: Saying, day: date) -> Caution:
    message = (
        f"{by.name} sets this figure again on {day}, and stays in force; "
        f"to replace it, give a later time or void {by.name}"
    )
    return Caution("figure-is-overtaken", message, row.source)
