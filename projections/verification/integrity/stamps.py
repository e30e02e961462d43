"""Holding the recorded times, which are the house's own, against the stamps of an outside authority.

A stamp shows that its checkpoint's entries existed by its time. It also has the house's word that the book then ended
there, so the next entry cannot have been recorded earlier. Recorded times never fall, so those two entries bind all.
"""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from itertools import accumulate
from typing import NamedTuple

from ledger.store.checkpoints import Checkpoint
from projections.verification.integrity.checkpoints import checkpoint_flaws
from projections.verification.integrity.damage import Flaw
from projections.verification.integrity.reading import Reading
from projections.verification.integrity.verdict import Integrity, OutsideTimes
from projections.verification.proof import OutsideProof

STAMPS = "stamps"


class _Anchor(NamedTuple):
    """The book ended at this entry, at this outside time."""

    entry: int
    time: datetime


def check_stamps(integrity: Integrity, named: Mapping[str, Checkpoint], reading: Reading, proof: OutsideProof) -> None:
    stamped = {name: checkpoint for name, checkpoint in named.items() if checkpoint.stamp}
    if not stamped:
        if proof.certificates:
            integrity.fail(STAMPS, [Flaw(1, "certificates were given, but no checkpoint carries a stamp")])
        return
    anchors, flaws = _anchors(stamped, reading, proof)
    if integrity.fail(STAMPS, sorted(flaws)):
        return
    if not proof.certificates:
        integrity.skipped[STAMPS] = "a stamp proves nothing without the certificate of its authority"
    elif len(anchors) < len(stamped):
        integrity.skipped[STAMPS] = "a stamp says nothing of entries that are not those of its checkpoint"
    else:
        count = "1 is" if len(anchors) == 1 else f"{len(anchors):,} are"
        integrity.passed[STAMPS] = f"{count} sound, and the recorded times agree"
        integrity.outside_times = list(_spans(anchors, reading.last))
    if proof.certificates and (bare := [name for name, each in proof.checkpoints.items() if not each.stamp]):
        others = f", nor on {len(bare) - 1:,} more" if bare[1:] else ""
        integrity.notes.append(f"There is no stamp on {bare[0]}{others}.")


def _anchors(
    stamped: Mapping[str, Checkpoint], reading: Reading, proof: OutsideProof
) -> tuple[list[_Anchor], list[Flaw]]:
    from ledger.store.stamps import Stamp, UnsoundStamp  # few checks need it, and it is slow to load

    anchors = []
    flaws = []
    for name, checkpoint in stamped.items():
        try:
            stamp = Stamp(checkpoint.stamp_reply())
            stamp.check_message(checkpoint.message())
            if not checkpoint.owns_its_stamp():
                raise UnsoundStamp("has been changed, or put there by another than the signer of the checkpoint")
            if not proof.certificates:
                continue
            stamp.check_signer(proof.certificates)
        except UnsoundStamp as why:
            flaws.append(Flaw(checkpoint.entry, f"the stamp on {name} {why}"))
            continue
        if not any(checkpoint_flaws(checkpoint, reading)):
            anchors.append(_Anchor(checkpoint.entry, stamp.time))
            flaws += _contradictions(name, anchors[-1], reading, proof.leeway)
    return anchors, flaws


def _contradictions(name: str, anchor: _Anchor, reading: Reading, leeway: timedelta) -> Iterator[Flaw]:
    last = _recorded(reading, anchor.entry)
    following = _recorded(reading, anchor.entry + 1)
    if last and last - anchor.time > leeway:
        yield Flaw(
            anchor.entry,
            f"entry {anchor.entry} claims to have been recorded at {shown(last)}, "
            f"but the stamp on {name} shows that it was there at {shown(anchor.time)}",
        )
    if following and anchor.time - following > leeway:
        yield Flaw(
            anchor.entry + 1,
            f"entry {anchor.entry + 1} claims to have been recorded at {shown(following)}, "
            f"but the book still ended at entry {anchor.entry} when {name} was stamped, at {shown(anchor.time)}",
        )


def _recorded(reading: Reading, number: int) -> datetime | None:
    sighting = reading.sightings.get(number)
    return sighting.time if sighting else None


def _spans(anchors: list[_Anchor], last: int) -> Iterator[OutsideTimes]:
    """Each run of entries lies after the latest stamp that lacks it, and before the earliest that has it."""
    anchors = sorted(anchors)
    times = [anchor.time for anchor in anchors]
    latest_so_far = [None, *accumulate(times, max)]
    earliest_to_come = [*reversed(list(accumulate(reversed(times), min))), None]
    ends = [*(anchor.entry for anchor in anchors), last]
    first = 1
    for end, after, by in zip(ends, latest_so_far, earliest_to_come, strict=True):
        if first <= end:
            yield OutsideTimes(first, end, after, by)
        first = end + 1


def shown(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M:%S} UTC"
