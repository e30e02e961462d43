"""Examining a run of entries for both verdicts, and what can be kept of that for a later check."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ledger.store import snapshots
from ledger.store.checkpoints import Checkpoint
from ledger.store.database import Mark
from ledger.store.log import Log
from ledger.store.ordering import Place
from ledger.store.packing import pack
from ledger.store.snapshots import Snapshot
from projections.processes import this_program
from projections.verification.conformance import Conformance
from projections.verification.integrity.footholds import Outset, is_foothold, is_stale, thinned
from projections.verification.integrity.lines import LineSource
from projections.verification.integrity.own_log import OwnLog
from projections.verification.integrity.reading import Reading, last_whole, read_through
from projections.verification.point import AccountSum, Groundwork, VerifiedPoint
from projections.verification.references import fingerprints_of_rows


class Remit(NamedTuple):
    """What a check is to do. `wanted` are the entries to be sighted.

    Unless it `folds` the events into a state, it checks the record alone, and can give no verdict of conformance.
    """

    wanted: set[int]
    folds: bool
    conformance: bool
    keeps_point: bool
    keeps_snapshots: bool = False  # a stretch hands in those that it makes


@dataclass(slots=True)
class Examination:
    """`agreed` is the last entry before any that is damaged or differs.

    The `footholds` and the fingerprints of the `references` are gathered only for whoever needs them.
    """

    reading: Reading
    conformance: Conformance
    agreed: Mark
    footholds: list[Snapshot] = field(default_factory=list)
    references: bytes = b""

    def point(self) -> VerifiedPoint:
        """Only for a book that has passed."""
        reading = self.reading
        first = reading.sightings[1]
        recorded = reading.sightings[reading.last].recorded or ""
        named = Checkpoint(book=first.hash, entry=reading.last, hash=reading.hash, recorded=recorded, drill=first.drill)
        postings = [AccountSum(*key, str(amount)) for key, amount in reading.trial.balances.items()]
        footholds = fewer([*self.footholds, last_foothold(reading)])
        return VerifiedPoint(named, this_program(), Groundwork(footholds, postings, self.references))


def examine(source: LineSource, trusted: OwnLog, remit: Remit, outset: Outset | None = None) -> Examination:
    """In one pass, which fills the empty log `trusted`."""
    conformance = Conformance(is_asked_for=remit.conformance)
    onlooker = conformance.check if remit.conformance else None
    reading = read_through(source, trusted, onlooker, remit.wanted, outset, folds=remit.folds)
    examination = Examination(reading, conformance, reading.sound)
    if first := next(iter(conformance.differences), None):
        examination.agreed = last_whole(trusted, min(reading.sound.number, (first.correction or first.entry) - 1))
    if remit.keeps_point and reading.is_flawless:
        examination.footholds = _standing_footholds(trusted, reading.last)
    return examination


def examine_whole(source: LineSource, trusted: OwnLog, remit: Remit) -> Examination:
    """As `examine`, for all the entries of a book, and with all that a point needs."""
    examination = examine(source, trusted, remit)
    if remit.keeps_point and examination.reading.is_flawless:
        examination.references = fingerprints_of_rows(trusted, examination.reading.last)
    return examination


def last_foothold(reading: Reading) -> Snapshot:
    """The state at the end of a flawless reading that folds."""
    assert reading.state
    return Snapshot(Place(reading.sound.horizon, reading.last), reading.last, pack(reading.state))


def fewer(footholds: Iterable[Snapshot]) -> list[Snapshot]:
    """Those that are worth keeping, in their order. None of them may be stale."""
    by_slot = {each.place.slot: each for each in footholds}
    return [by_slot[slot] for slot in sorted(thinned(by_slot))]


def _standing_footholds(log: Log, last: int) -> list[Snapshot]:
    standing = {
        place.slot: (place, known)
        for place, known in snapshots.keys(log)
        if is_foothold(log, place) and not is_stale(log, place, known, last)
    }
    found = (snapshots.load(log, *standing[slot]) for slot in sorted(thinned(standing)))
    return [each[0] for each in found if each]
