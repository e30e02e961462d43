"""A book as of one instant and as known at one entry. Every view is a function of this."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import cached_property
from typing import TypeVar
from zoneinfo import ZoneInfo

from ledger.instants import from_micros, micros
from ledger.papers import Attachment
from ledger.refusals import Refusal
from ledger.rulebook.schema import Rulebook
from ledger.state import State
from ledger.store import searching, snapshots, totals
from ledger.store.database import Mark
from ledger.store.drill_mark import DrillMark
from ledger.store.entries import Damaged, Entry
from ledger.store.log import Log
from ledger.store.ordering import START, Place, effective, latest_first
from ledger.store.packing import pack, unpack
from ledger.store.register import EvidenceRegister, register_of
from ledger.store.totals import PostedSoFar
from ledger.store.waypoints import Resumed, Waypoints

T = TypeVar("T")


def zone_of(log: Log) -> ZoneInfo:
    """The rulebook's time zone, which no amendment changes."""
    try:
        return ZoneInfo(log.entry(1).data["command"]["rulebook"]["calendar"]["zone"])
    except (KeyError, TypeError, ValueError, OSError):
        raise Damaged(1, "holds no rulebook with a known time zone") from None


def _caught_up(found: Resumed[bytes]) -> State:
    state = unpack(found.value)
    for entry in found.rest:
        snapshots.fold(state, entry)
    return state


class History:
    """`entry` and `hash` name the last entry known, so the same question can be put again."""

    def __init__(
        self, log: Log, known: Mark, as_of: datetime, *, use_snapshots: bool = True, waypoints: Waypoints | None = None
    ) -> None:
        self._log = log
        self._known = known
        self._use_snapshots = use_snapshots
        self._waypoints = waypoints if use_snapshots else None
        self.as_of = as_of
        self.entry = known.number
        self.hash = known.hash

    @cached_property
    def state(self) -> State:
        """This history's own copy, unless it is `for_a_crowd`."""
        state = self.folded("state", self._stored_state)
        state.now = self.as_of
        return state

    def _stored_state(self) -> State:
        return snapshots.state_at(self._log, self._known, micros(self.as_of), use_snapshots=self._use_snapshots)

    def posted(self) -> PostedSoFar:
        """The totals of the postings, which owe nothing to the state or to a snapshot of it. Nobody may change them."""

        def afresh() -> PostedSoFar:
            return totals.posted_at(self._log, self._known, micros(self.as_of), use_kept=self._use_snapshots)

        def moved(earlier: Resumed[PostedSoFar]) -> PostedSoFar:
            return earlier.value.with_those_of(earlier.rest)

        found = self.resumed("postings", afresh, moved, None)
        return moved(found) if found else afresh()

    def folded(self, name: Hashable, afresh: Callable[[], State], since: datetime | None = None) -> State:
        """What `afresh` gives, which must be a state with all this history's entries folded in. A server resumes it."""
        found = self.resumed(name, lambda: pack(afresh()), lambda earlier: pack(_caught_up(earlier)), since)
        return _caught_up(found) if found else afresh()

    def resumed(
        self, name: Hashable, afresh: Callable[[], T], moved: Callable[[Resumed[T]], T], since: datetime | None
    ) -> Resumed[T] | None:
        """As `Waypoints.resume`. None unless the book keeps waypoints, and has reached the `since` of the fold.

        Until it has, later entries may still come before that instant.
        """
        if self._waypoints is None or (since and micros(since) > min(self._known.horizon, micros(self.as_of))):
            return None
        return self._waypoints.resume(name, self._known, micros(self.as_of), afresh, moved)

    def can_resume(self, name: Hashable) -> bool:
        return self._waypoints is not None and self._waypoints.has(name, self._known, micros(self.as_of))

    def shared(self, name: Hashable, work: Callable[[], T]) -> T:
        """What `work` gives. A server does it once for all who ask at this instant, so nobody may change it."""
        if self._waypoints is None:
            return work()
        return self._waypoints.result(name, self._known, micros(self.as_of), work)

    @property
    def rulebook(self) -> Rulebook:
        return self.state.rulebook

    @property
    def drill(self) -> DrillMark | None:
        """None unless this is a practice book, whatever the instant and the knowledge."""
        return self._log.drill

    def at(self, as_of: datetime) -> "History":
        """The same knowledge, as of another instant."""
        return History(self._log, self._known, as_of, use_snapshots=self._use_snapshots, waypoints=self._waypoints)

    def for_a_crowd(self) -> "History":
        """As of an instant in the last second that others will choose too, so that they share what is worked out.

        No entry is left out. The state is shared as well, so nobody may change it; `at` gives one's own.
        """
        latest = from_micros(self._known.horizon)
        is_recent = self.as_of - latest < timedelta(seconds=1)
        history = self.at(min(self.as_of, latest) if is_recent else self.as_of.replace(microsecond=0))
        history.state = history.shared("state", lambda: history.state)
        return history

    def as_known(self, at: datetime | None = None, entry: int | None = None, *, field: str = "known") -> "History":
        """The same instant, as known at an earlier time or entry. `field` begins the options' names in a refusal."""
        if at is not None and entry is not None:
            option = field.replace("_", "-")
            message = f"give {option}-at or {option}-entry, not both"
            raise Refusal("knowledge-is-given-twice", message, field=f"{field}_at")
        if at is not None and not (entry := self._log.recorded_by(at, self._known)):
            moments = (at, from_micros(self._log.mark(1).recorded))
            zone = zone_of(self._log)
            asked, opened = (moment.astimezone(zone).isoformat(timespec="seconds") for moment in moments)
            message = f"nothing was known at {asked}: the book was opened at {opened}"
            raise Refusal("book-did-not-exist-yet", message, field=f"{field}_at")
        if entry is None:
            return self
        if not 1 <= entry <= self.entry:
            message = f"there is no entry {entry}; the book has entries 1 to {self.entry}"
            raise Refusal("entry-is-unknown", message, field=f"{field}_entry")
        return History(self._log, self._log.whole(entry), self.as_of, use_snapshots=self._use_snapshots)

    def diverges(self, earlier: "History") -> datetime | None:
        """The first instant of which this history knows something that an earlier state of knowledge did not."""
        first = self._log.reach_between(earlier.entry, self.entry)
        return None if first is None else from_micros(first)

    def entries(self, since: datetime | None = None, *, holding: Sequence[bytes] = ()) -> Iterator[Entry]:
        """The entries in force, from `since` up to the instant, in effective order.

        With `holding`, only those whose bytes hold one of these, which on a long book is much quicker.
        """
        if not holding:
            return effective(self._log, self._known, Place(micros(since), 0) if since else START, micros(self.as_of))
        replaced = self.replacements()
        found = self.recorded(since=since, holding=holding)
        wanted = (e for e in found if e.number not in replaced and (since or e.at) <= e.at <= self.as_of)
        return iter(sorted(wanted, key=lambda entry: (entry.at, entry.slot)))

    def latest(self, holding: Sequence[bytes]) -> Iterator[Entry]:
        """As `entries`, but backwards from the instant. The book is read only as far back as they are taken."""
        replaced = self.replacements()
        found = searching.holding_backwards(self._log, holding, self.entry)
        return latest_first(entry for entry in found if entry.number not in replaced and entry.at <= self.as_of)

    def recorded(
        self, after: int = 0, *, since: datetime | None = None, holding: Sequence[bytes] = ()
    ) -> Iterator[Entry]:
        """Every entry known, in the order recorded: also those voided, restated, or later than the instant.

        With `since`, it begins at the first that takes effect then or later.
        """
        start = min(max(after, searching.before(self._log, micros(since), self.entry) if since else 0), self.entry)
        if holding:
            return searching.holding(self._log, holding, start, self.entry)
        return self._log.entries(start, self.entry)

    def recorded_before(self, moment: datetime) -> int:
        """How many entries had been recorded before then."""
        return self._log.count_below("recorded", micros(moment), self.entry)

    def horizon_at(self, number: int) -> datetime:
        """The latest instant at which any entry up to this one takes effect."""
        return from_micros(self._log.mark(number).horizon)

    def replacements(self) -> dict[int, int]:
        """For each entry that is known to be voided or restated, the entry that did so."""
        return self._log.replacements(self.entry)

    def numbered(self, number: int) -> Entry:
        """A known entry by its number, whether or not it is in force."""
        return self._log.entry(number)

    def named(self, name: str, *, before: int | None = None) -> Entry | None:
        """As `find`, but also by a number written as #42. With `before`, among the entries before that one."""
        mark = searching.named(self._log, name, self.entry if before is None else before - 1)
        return self._log.entry(mark.number) if mark else None

    def evidence(self) -> EvidenceRegister:
        """All the notes and files that are known, whenever their entries took effect."""
        return register_of(self._log, self.entry)

    def file(self, digits: str) -> Attachment:
        """A kept file by its id or hash, checked against the chain. An erasure holds for every state of knowledge."""
        digits = digits.strip().lower()
        register = register_of(self._log, self._log.head().number)
        file = register.kept_file(digits)
        [(_, content)] = register.contents(self._log.files, [file.hash])
        return Attachment.of(file.name, content)

    def find(self, ref: str) -> Entry | None:
        """The latest known version of the entry with this reference."""
        mark = self._log.by_ref([ref], self.entry).get(ref)
        return self._log.entry(mark.number) if mark else None
