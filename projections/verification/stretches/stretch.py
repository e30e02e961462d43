"""One stretch of a book, and checking it by itself."""

from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

from ledger.postings import TrialBalance
from ledger.store import snapshots
from ledger.store.database import Mark
from ledger.store.drill_mark import DrillMark
from ledger.store.snapshots import Snapshot
from projections.verification.conformance.differences import DifferingEntry
from projections.verification.examination import Remit, examine, last_foothold
from projections.verification.integrity.chain import Sighting
from projections.verification.integrity.disposable import StoredBook
from projections.verification.integrity.footholds import Outset, earliest_reach, is_foothold, seal_of
from projections.verification.integrity.lines import BookLines
from projections.verification.integrity.own_log import Inconclusive, OwnLog
from projections.verification.references import any_repeated, fingerprints
from projections.verification.stretches.alongside import StretchLog


class BookStretch(NamedTuple):
    """The entries after the outset, up to `last`. No correction lies partly within it."""

    outset: Outset
    last: int


class Premises(NamedTuple):
    """What the check of a stretch took for granted.

    The entry `after` has this hash. The foothold with this seal, if any, is true. And no earlier entry has one of the
    references that were looked for in vain, which are given as fingerprints. The postings so far add up to
    what the kept totals imply in `openings`.
    """

    after: int
    hash: str
    seal: str | None
    unfound: bytes
    openings: dict[int, str]


class CheckedStretch(NamedTuple):
    """A stretch that has integrity if its premises hold. `proved` has the seals of the footholds that it found true.

    `end` is its last entry and `at_end` the state there, if it was folded. `reach` is how far back its corrections go.
    `evidence` has the bytes of entries, by number, and `snapshots` those that it made, if they were asked for.
    The other fields are as in a `Reading` and an `Examination`.
    """

    premises: Premises
    proved: set[str]
    end: Mark
    at_end: Snapshot | None
    reach: int | None
    trial: TrialBalance
    sightings: dict[int, Sighting]
    evidence: dict[int, bytes]
    drill: DrillMark | None
    differences: list[DifferingEntry]
    terser: int
    agreed: Mark
    footholds: list[Snapshot]
    references: bytes
    snapshots: list[Snapshot]


def check_stretch(book: StoredBook, stretch: BookStretch, remit: Remit) -> CheckedStretch:
    """Raises `Inconclusive` unless it has integrity, with its part of the stored index and snapshots."""
    trusted = StretchLog(book, stretch.outset.after, with_concordance=remit.folds)
    try:
        with closing(trusted.database):
            return _checked(book, stretch, remit, trusted)
    except (Inconclusive, MemoryError):
        raise
    except Exception as error:  # a foothold that is still unproved may hold anything
        raise Inconclusive(f"the entries after entry {stretch.outset.after:,} could not be followed") from error


def _checked(book: StoredBook, stretch: BookStretch, remit: Remit, trusted: StretchLog) -> CheckedStretch:
    after, _, foothold = stretch.outset
    last = stretch.last
    examination = examine(BookLines(book.log, after, last), trusted, remit, stretch.outset if after else None)
    reading = examination.reading
    if not reading.is_flawless or reading.last != last or any_repeated(trusted.references):
        raise Inconclusive(f"something is wrong in entries {after + 1:,} to {last:,}")
    premises = Premises(
        after=after,
        hash=trusted.mark(after).hash,
        seal=seal_of(foothold) if foothold else None,
        unfound=fingerprints(trusted.unfound),
        openings=reading.openings,
    )
    made = [each for each in _own_snapshots(trusted) if each.known > after] if remit.keeps_snapshots else []
    return CheckedStretch(
        premises=premises,
        proved=_own_seals(trusted) | _stored_seals(book, trusted, after, last) if remit.folds else set(),
        end=reading.sound,
        at_end=last_foothold(reading) if remit.folds else None,
        reach=earliest_reach(trusted, after, last),
        trial=reading.trial,
        sightings=reading.sightings,
        evidence={entry.number: entry.raw for entry in reading.evidence},
        drill=reading.drill,
        differences=list(examination.conformance.differences),
        terser=examination.conformance.terser,
        agreed=examination.agreed,
        footholds=examination.footholds,
        references=bytes(trusted.references),
        snapshots=made,
    )


def _own_snapshots(trusted: OwnLog) -> Iterator[Snapshot]:
    found = (snapshots.load(trusted, *key) for key in snapshots.keys(trusted))
    return (each[0] for each in found if each)


def _own_seals(trusted: OwnLog) -> set[str]:
    return {seal_of(each) for each in _own_snapshots(trusted) if is_foothold(trusted, each.place)}


def _stored_seals(book: StoredBook, trusted: OwnLog, after: int, last: int) -> set[str]:
    """Raises `Inconclusive` unless every snapshot that was stored with these entries follows from them."""
    if book.indexed < 0:
        return set()
    seals = set()
    for snapshot, is_sound in book.compared_snapshots(trusted, after, last):
        if not is_sound:
            raise Inconclusive(f"the snapshot at entry {snapshot.place.slot:,} does not follow from the entries")
        if is_foothold(trusted, snapshot.place):
            seals.add(seal_of(snapshot))
    return seals
