"""Joining checked stretches end to end, each only if what it took for granted has been proved."""

from ledger.postings import TrialBalance
from ledger.store.entries import GENESIS, read_entry
from ledger.store.packing import unpack
from ledger.store.snapshots import Snapshot
from projections.verification.conformance import Conformance
from projections.verification.examination import Examination, Remit, fewer
from projections.verification.integrity.chain import Sighting
from projections.verification.integrity.footholds import seal_of
from projections.verification.integrity.own_log import Inconclusive
from projections.verification.integrity.reading import Reading
from projections.verification.integrity.totals import false_totals
from projections.verification.point import VerifiedPoint
from projections.verification.references import any_in_common
from projections.verification.stretches.stretch import CheckedStretch


class JoinedStretches:
    """It begins before entry 1, or at a verified point."""

    def __init__(self, remit: Remit, point: VerifiedPoint | None) -> None:
        self._number = 0
        self._hash = GENESIS
        self._proved: set[str | None] = {None}  # a stretch that had no foothold needs no proof of one
        self._references = bytearray()
        self._footholds: list[Snapshot] = []
        self._trial = TrialBalance()
        self._sightings: dict[int, Sighting] = {}
        self._evidence: dict[int, bytes] = {}
        self._conformance = Conformance(is_asked_for=remit.conformance)
        self._latest: CheckedStretch | None = None
        if point:
            self._begin_at(point)

    def _begin_at(self, point: VerifiedPoint) -> None:
        assert point.groundwork
        named = point.checkpoint
        self._number = named.entry
        self._hash = named.hash
        self._sightings[1] = Sighting(named.book, None, None, 1, named.drill)
        self._footholds = point.groundwork.footholds
        self._proved.update(map(seal_of, self._footholds))
        self._references += point.groundwork.references
        self._trial.balances = {(account, currency): int(sum) for account, currency, sum in point.groundwork.postings}

    def add(self, stretch: CheckedStretch) -> None:
        self._check_premises(stretch)
        self._number = stretch.end.number
        self._hash = stretch.end.hash
        self._proved |= stretch.proved
        self._references += stretch.references
        standing = (each for each in self._footholds if stretch.reach is None or each.place.effective < stretch.reach)
        self._footholds = fewer([*standing, *stretch.footholds])
        for key, amount in stretch.trial.balances.items():
            self._trial.balances[key] = self._trial.balances.get(key, 0) + amount
        self._sightings |= stretch.sightings
        self._evidence |= stretch.evidence
        if self._latest and self._conformance.differences:
            stretch = stretch._replace(agreed=self._latest.agreed)
        self._conformance.add(stretch.differences, stretch.terser)
        self._latest = stretch

    def _check_premises(self, stretch: CheckedStretch) -> None:
        premises = stretch.premises
        if (premises.after, premises.hash) != (self._number, self._hash):
            raise Inconclusive(f"entry {self._number:,} does not have the hash that was verified")
        if premises.seal not in self._proved:
            raise Inconclusive(f"the state at entry {self._number:,} rests on a snapshot that has not been proved")
        if any_in_common(stretch.references + premises.unfound, self._references):
            raise Inconclusive(f"an entry after entry {self._number:,} may use the reference of an earlier one")
        if false_totals(premises.openings, self._trial.balances):
            raise Inconclusive(f"some totals of the postings after entry {self._number:,} do not follow from them")

    def examination(self) -> Examination:
        """What one pass over all the stretches would have found."""
        assert self._latest
        reading = Reading(
            last=self._number,
            hash=self._hash,
            followed=self._number,
            sound=self._latest.end,
            state=unpack(at_end.packed) if (at_end := self._latest.at_end) else None,
            trial=self._trial,
            sightings=self._sightings,
            evidence=[read_entry(raw, number) for number, raw in self._evidence.items()],
            drill=self._latest.drill,
        )
        return Examination(reading, self._conformance, self._latest.agreed, self._footholds, bytes(self._references))
