"""Comparing a book's index and snapshots with those made afresh from its entries."""

from collections.abc import Iterator

from ledger.store import concordance, snapshots
from ledger.store.database import INDEX, Mark
from ledger.store.entries import encode
from ledger.store.log import PAGE, Log
from ledger.store.packing import UNREADABLE, unpack
from ledger.store.snapshots import Snapshot
from projections.verification.integrity.damage import Flaw

REBUILD = "dfl rebuild remakes it"


def index_faults(stored: Log, trusted: Log, indexed: int) -> Iterator[Flaw]:
    """`indexed` is where the index ended when the check began; a writer may have gone on since."""
    last = trusted.head().number
    for finding in stored.database.damage()[:1]:
        yield Flaw(1, f"the index or the snapshots are damaged on disk ({finding}); {REBUILD}")
    if stored.database.query(f"SELECT 1 FROM {INDEX} WHERE number < 1 LIMIT 1"):
        yield Flaw(1, f"the index has a row before entry 1; {REBUILD}")
    for after in range(0, min(last, indexed), PAGE):
        end = min(after + PAGE, last, indexed)
        rows = {mark.number: mark for mark in stored.marks(after, end)}
        for mark in trusted.marks(after, end):
            number = mark.number
            row = rows.get(number)
            if row is None:
                yield Flaw(number, f"the index has no row for entry {number}; {REBUILD}")
            elif row.hash != mark.hash:
                yield Flaw(number, f"entry {number} does not have the hash in the index, so one of the two was changed")
            elif row != mark:
                fields = ", ".join(name for name, a, b in zip(Mark._fields, row, mark, strict=True) if a != b)
                yield Flaw(number, f"the index differs from entry {number} in: {fields}; {REBUILD}")
    if indexed > last:
        yield Flaw(last + 1, f"entry {last + 1} is missing: the index goes on to entry {indexed}")


def snapshot_faults(stored: Log, trusted: Log) -> Iterator[Flaw]:
    """Those of another release are never read, and so are not checked. The concordance is stored among them."""
    last = trusted.head().number
    for place, known in snapshots.keys(stored):
        if not all(type(part) is int for part in (*place, known)):
            yield Flaw(1, f"a snapshot has no proper place; {REBUILD}")
        elif last < known <= stored.lengths()[0]:
            continue  # a writer saved it after the check began
        elif (found := snapshots.load(stored, place, known)) and not (0 < known <= last and _sound(trusted, *found)):
            yield Flaw(place.slot, f"the snapshot at entry {place.slot} does not follow from the entries; {REBUILD}")
    for end in concordance.ends_between(0, last):
        if not concordance.is_sound(stored, end, (e.raw for e in trusted.entries(end - concordance.VOLUME, end))):
            yield Flaw(end, f"the concordance at entry {end} does not follow from the entries; {REBUILD}")


def _sound(trusted: Log, snapshot: Snapshot, digest: str) -> bool:
    known = trusted.mark(snapshot.known)
    if digest != snapshots.digest(snapshot, known.hash) or known.last not in (None, known.number):
        return False
    own = snapshots.load(trusted, snapshot.place, snapshot.known)
    if own and own[0].packed == snapshot.packed:
        return True
    state = snapshots.state_after(trusted, known, snapshot.place)
    try:
        return state is not None and encode(unpack(snapshot.packed)) == encode(state)
    except UNREADABLE:
        return False
