"""Beginning a check in the middle of a book.

A foothold is a snapshot at an entry before which nothing was recorded that takes effect later. So that snapshot and
the entries from there on are all that is needed, as long as nothing reaches back to it. Whoever begins from one must
see to it that somebody has proved it.
"""

from collections.abc import Collection
from hashlib import sha256
from typing import NamedTuple

from ledger import Entry
from ledger.instants import LONGEST_DAY, TICK
from ledger.store import snapshots
from ledger.store.database import INDEX
from ledger.store.log import NO_MARK, Log
from ledger.store.ordering import Place
from ledger.store.snapshots import Snapshot
from ledger.store.writing import pages
from projections.verification.integrity.own_log import Inconclusive, OwnLog

CLEARANCE = LONGEST_DAY // TICK  # a correction also looks for the closes of the day before its reach


class Outset(NamedTuple):
    """A check begins after the entry `after`, and may look back as far as the entry `first`.

    One that folds has a foothold at that entry, unless it is entry 1.
    """

    after: int
    first: int = 1
    foothold: Snapshot | None = None


def seal_of(snapshot: Snapshot) -> str:
    """The same for two snapshots only if they are the same."""
    return sha256(f"{snapshot.place} {snapshot.known} ".encode() + snapshot.packed).hexdigest()


def earliest_reach(log: Log, after: int, last: int) -> int | None:
    """How far back the corrections among these entries go."""
    sql = f"SELECT min(reach) FROM {INDEX} WHERE reach IS NOT NULL AND number > ? AND number <= ?"
    [(reach,)] = log.database.query(sql, (after, last))
    return None if reach is None else int(reach)


def is_foothold(log: Log, place: Place) -> bool:
    return log.mark(place.slot).horizon == place.effective


def is_stale(log: Log, place: Place, known: int, last: int) -> bool:
    """Whether a correction up to entry `last` has reached back to a snapshot since it was made."""
    reach = earliest_reach(log, known, last)
    return reach is not None and reach <= place.effective


def thinned(slots: Collection[int]) -> set[int]:
    """The latest, and ever fewer of those before it, so that going back costs in proportion to the distance."""
    latest = max(slots, default=0)
    by_distance = {((latest - slot) // snapshots.EVERY).bit_length(): slot for slot in sorted(slots, reverse=True)}
    return {latest, *by_distance.values()}.intersection(slots)


def catch_up(log: OwnLog, outset: Outset) -> Entry:
    """Give an empty log any foothold, and the entries up to the outset. Returns the last of them.

    They form one chain, so the hash of that entry vouches for them all.
    """
    foothold = outset.foothold
    head = NO_MARK._replace(horizon=foothold.place.effective) if foothold else NO_MARK
    log.first = outset.first
    for page in pages(log.chain(log.first - 1, outset.after)):
        head = log.take(page, head)
    if foothold:
        if is_stale(log, foothold.place, foothold.known, outset.after):
            raise Inconclusive(f"a correction has reached behind the state at entry {log.first:,}")
        snapshots.save(log, [foothold])
    elif log.entry(log.first).correction:  # only an ordinary entry is sure to stand after all that came before it
        raise Inconclusive(f"entry {log.first:,} belongs to a correction, so no check can begin there")
    return log.entry(outset.after)
