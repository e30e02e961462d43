"""Snapshots of the state. They only save time: one that is missing, stale or damaged changes no answer."""

import logging
from collections.abc import Iterable, Iterator
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from ledger.instants import micros
from ledger.refusals import StoreFault
from ledger.state import State, evolve
from ledger.store.database import INDEX, SNAPSHOTS, Database, Mark
from ledger.store.entries import Entry
from ledger.store.log import Log
from ledger.store.ordering import START, Place, effective
from ledger.store.packing import UNREADABLE, pack, unpack

EVERY = 4000
_FOLDING = (
    "state/**/*.py",
    "records/*.py",
    "derived/*.py",
    "revisions/**/*.py",
    "rules/waterfall/layers/*.py",
    "events/*.py",
    "rulebook/*.py",
    "calendar.py",
    "keys.py",
    "restoring.py",
    "money.py",
    "store/entries.py",
    "store/packing.py",
)
_log = logging.getLogger("ledger")


class Snapshot(NamedTuple):
    """The state after the entry at `place`, as it was known at entry `known`."""

    place: Place
    known: int
    packed: bytes


@cache
def layout() -> str:
    """Names the code that folds events, so that a release never reads another's snapshots."""
    return hash_of_code(_FOLDING)


def hash_of_code(patterns: Iterable[str]) -> str:
    """Of those files within this package."""
    package = Path(__file__).parents[1]
    sources = sorted(file for pattern in patterns for file in package.glob(pattern))
    return sha256(b"".join(file.read_bytes() for file in sources)).hexdigest()[:16]


def is_due(slot: int) -> bool:
    return slot % EVERY == 0


def digest(snapshot: Snapshot, anchor: str) -> str:
    """Ties the bytes to their place and to the hash of entry `known`."""
    return sha256(f"{snapshot.place.effective} {snapshot.place.slot} {anchor} ".encode() + snapshot.packed).hexdigest()


def save(log: Log, snapshots: Iterable[Snapshot], other_layout: str = "") -> None:
    sql = f"INSERT INTO {SNAPSHOTS} VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING"
    for each in snapshots:
        row = (*each.place, each.known, other_layout or layout(), digest(each, log.mark(each.known).hash), each.packed)
        log.database.execute([(sql, [row])])


def save_or_warn(log: Log, snapshots: Iterable[Snapshot]) -> None:
    """For after a commit: the entries are safe, and that is what the caller must hear."""
    try:
        save(log, snapshots)
    except StoreFault as fault:
        _log.warning("a snapshot was not saved: %s", fault)


def state_at(log: Log, known: Mark, until: int, *, use_snapshots: bool = True) -> State:
    """The state after every entry up to the time `until`, as known at an entry. `now` is that of the last of them."""
    place, state = next(_usable(log, known, until), (START, State())) if use_snapshots else (START, State())
    for entry in effective(log, known, place, until):
        fold(state, entry)
    return state


def state_after(log: Log, known: Mark, place: Place) -> State | None:
    """What a snapshot at a place must hold, or None if no entry in force stands there."""
    reached, state = next(_usable(log, known, place.effective - 1), (START, State()))
    for entry in effective(log, known, reached, place.effective):
        fold(state, entry)
        if (micros(entry.at), entry.slot) == place:
            return state
    return None


def keys(log: Log) -> list[tuple[Place, int]]:
    """The place and knowledge of each snapshot that this release would read."""
    sql = f"SELECT effective, slot, known FROM {SNAPSHOTS} WHERE layout = ? ORDER BY known, effective, slot"
    return [(Place(effective, slot), known) for effective, slot, known in log.database.query(sql, (layout(),))]


def load(log: Log, place: Place, known: int) -> tuple[Snapshot, str] | None:
    """A stored snapshot, unchecked, and the digest stored with it."""
    return stored(log.database, place, known, layout())


def stored(database: Database, place: Place, known: int, layout: str) -> tuple[Snapshot, str] | None:
    """Likewise, a row of any layout."""
    sql = f"SELECT digest, state FROM {SNAPSHOTS} WHERE layout = ? AND effective = ? AND slot = ? AND known = ?"
    for its_digest, packed in database.query(sql, (layout, *place, known)):
        return Snapshot(place, known, packed if isinstance(packed, bytes) else b""), its_digest
    return None


def fold(state: State, entry: Entry) -> None:
    try:
        evolve(state, entry.at, entry.events)
    except (LookupError, ValueError, TypeError, AttributeError, ArithmeticError):
        raise entry.misfit("holds an event that does not fit the entries before it") from None


def standing(log: Log, layout: str, known: Mark, until: int) -> list[tuple[Place, int]]:
    """As `keys`, the latest few. A row is stale once a correction that it did not know of reaches back to it."""
    sql = f"""SELECT effective, slot, known FROM {SNAPSHOTS} AS snapshot
        WHERE layout = ? AND effective <= ? AND known BETWEEN 1 AND ? AND NOT EXISTS (
            SELECT 1 FROM {INDEX} WHERE reach IS NOT NULL AND number > snapshot.known AND number <= ?
            AND reach <= snapshot.effective)
        ORDER BY effective DESC, slot DESC, known DESC LIMIT 3"""
    rows = log.database.query(sql, (layout, min(until, known.horizon), known.number, known.number))
    return [(Place(effective, slot), made_at) for effective, slot, made_at in rows]


def _usable(log: Log, known: Mark, until: int) -> Iterator[tuple[Place, State]]:
    """Latest first."""
    for key in standing(log, layout(), known, until):
        if found := load(log, *key):
            snapshot, its_digest = found
            anchor, *_ = log.entries(snapshot.known - 1, min(known.number, snapshot.known + 1))
            try:
                if its_digest != digest(snapshot, anchor.hash):
                    raise ValueError
                yield snapshot.place, unpack(snapshot.packed)
            except UNREADABLE:
                _log.warning(
                    "the snapshot at entry %d is damaged and was not used; run dfl rebuild", snapshot.place.slot
                )


def remake(log: Log, last: int) -> Iterator[Snapshot]:
    """The snapshots that recording the first `last` entries makes. Each must be saved, or checked, before the next."""
    return made_by(log, log.entries(0, last))


def made_by(log: Log, entries: Iterable[Entry]) -> Iterator[Snapshot]:
    """As `remake`, for a log that is still being filled. It must hold each entry by the time that this is given it."""
    state = State()
    for entry in entries:
        if not entry.correction:
            steps: Iterable[Entry] = (entry,)
        elif entry.number == entry.correction.last:
            known = log.mark(entry.number)
            reach = micros(entry.correction.reach)
            state = state_at(log, known, reach - 1)
            steps = effective(log, known, Place(reach, 0), known.horizon)
        else:
            continue
        for step in steps:
            fold(state, step)
            if is_due(step.slot):
                yield Snapshot(Place(micros(step.at), step.slot), entry.number, pack(state))
