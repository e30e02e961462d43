"""The verdict of integrity on a book or an export, from what a reading of its entries has found."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace

from ledger import Refusal
from ledger.store.archive import Archive
from ledger.store.checkpoints import Checkpoint
from ledger.store.files import FileShelf
from ledger.store.log import Log
from ledger.store.register import EvidenceRegister, erasures
from projections.agreement import disagreements
from projections.verification.integrity.checkpoints import checkpoint_flaws, mismatch
from projections.verification.integrity.damage import UNFIT, Flaw
from projections.verification.integrity.disposable import StoredBook, wrong_totals
from projections.verification.integrity.files import FILES, check_files
from projections.verification.integrity.reading import Reading
from projections.verification.integrity.stamps import check_stamps
from projections.verification.integrity.totals import false_totals
from projections.verification.integrity.verdict import Integrity
from projections.verification.outcomes import ENTRIES, LISTED
from projections.verification.proof import OutsideProof

POINT = "point"
_DISPOSABLE = ("index", "snapshots")
_UNFOLDED = {
    "state": "a full check folds the events, and holds postings, closed periods and revisions against the result",
    "snapshots": "a full check makes them afresh, with the concordance and the totals of the postings",
}


def check_book(
    book: StoredBook, reading: Reading, proof: OutsideProof, trusted: Log | None, after: int = 0
) -> Integrity:
    """The reading began after the entry `after`.

    `trusted` holds the index and the snapshots that it made. It is None if those were compared stretch by stretch.
    """
    integrity = _judged(reading, _from_entry(proof, after), {})
    integrity.after = after
    if reading.state is None:
        integrity.skipped |= _UNFOLDED
    if earlier := sum(checkpoint.entry < after for checkpoint in proof.checkpoints.values()):
        integrity.skipped["checkpoints"] = f"{earlier:,} of those given came before the point; add --whole"
    stored = book.log
    _check_files(integrity, reading, stored.files, lambda register: erasures(stored.chain(book.last), register))
    if not integrity.complete:
        integrity.skipped |= dict.fromkeys(_DISPOSABLE, _beyond(integrity))
        return integrity
    if book.lacks_some:
        integrity.notes.append("The index or the snapshots are missing or incomplete; dfl rebuild remakes them.")
    if book.indexed < 0:
        return integrity
    if reading.has_broken_link:
        # The index may be the only witness of what the entries were, so nothing may advise remaking it.
        integrity.skipped |= dict.fromkeys(_DISPOSABLE, "a broken chain is no measure for them")
        return integrity
    rows = "the later rows" if after else f"{book.indexed:,} rows"
    integrity.conclude("index", book.index_faults(trusted, on_disk=not after), f"{rows} follow from the entries")
    if reading.state is None:
        return integrity
    which = "the later ones" if after else "all"
    faults = [*book.snapshot_faults(trusted), *map(wrong_totals, false_totals(reading.openings, {}))]
    integrity.conclude("snapshots", faults, f"{which} follow from the entries")
    return integrity


def check_export(archive: Archive, reading: Reading, proof: OutsideProof) -> Integrity:
    own = archive.checkpoint
    integrity = _judged(reading, proof, {"the export": own})
    integrity.own_matches = mismatch(own, reading) is None
    ends_well = not archive.wrong_ending(reading.last, reading.hash)
    if not integrity.fail("export", checkpoint_flaws(own, reading)) and ends_well:
        integrity.passed["export"] = f"complete, and {own.signer}"
    _check_files(integrity, reading, archive, lambda register: ())
    for signer in dict.fromkeys(kept.signer for kept in proof.checkpoints.values() if kept.key not in (None, own.key)):
        integrity.notes.append(f"The export is {own.signer}, but the checkpoint is {signer}.")
    return integrity


def _from_entry(proof: OutsideProof, number: int) -> OutsideProof:
    """Without the checkpoints that end before an entry, since no link to them has been read."""
    later = {name: each for name, each in proof.checkpoints.items() if each.entry >= number}
    only_earlier_are_stamped = later != proof.checkpoints and not any(each.stamp for each in later.values())
    return replace(proof, checkpoints=later, certificates=() if only_earlier_are_stamped else proof.certificates)


def _judged(reading: Reading, proof: OutsideProof, own: Mapping[str, Checkpoint]) -> Integrity:
    integrity = Integrity(reading.sound, reading.followed, reading.complete, drill=reading.drill)
    if not integrity.fail(ENTRIES, reading.damage):
        integrity.passed["chain"] = "every link, header and correction is in order"
    if reading.damage.more:
        integrity.notes.append(f"Further entries are damaged; the first {LISTED} are listed.")
    _check_postings(integrity, reading)
    if proof.point:
        covered = f"entry {proof.point.entry:,} has the hash that you verified"
        integrity.conclude(POINT, checkpoint_flaws(proof.point, reading, POINT), covered)
    if proof.checkpoints:
        _check_kept(integrity, reading, proof.checkpoints)
    elif not proof.point:
        integrity.notes.append("Only a checkpoint that you kept can show a shortened or wholly rewritten history.")
    check_stamps(integrity, {**proof.checkpoints, **own}, reading, proof)
    return integrity


def _check_files(
    integrity: Integrity,
    reading: Reading,
    shelf: FileShelf,
    erased_since: Callable[[EvidenceRegister], Collection[str]],
) -> None:
    if reading.complete:
        register = EvidenceRegister()
        for entry in reading.evidence:
            register.note(entry)
        check_files(integrity, register, shelf, lambda: erased_since(register))
    elif any(entry.evidence and entry.evidence.files for entry in reading.evidence):
        integrity.skipped[FILES] = _beyond(integrity)


def _check_postings(integrity: Integrity, reading: Reading) -> None:
    if reading.complete:
        covered = "they balance, and agree with the balances" if reading.state else "they balance"
        integrity.conclude("postings", _posting_flaws(reading), covered)
    elif not integrity.fail("postings", _posting_flaws(reading)):
        integrity.skipped["postings"] = _beyond(integrity)


def _posting_flaws(reading: Reading) -> Iterator[Flaw]:
    for number in reading.unbalanced:
        yield Flaw(number, f"the postings of entry {number} do not balance")
    if not (reading.complete and reading.state):
        return
    last = reading.followed
    try:
        for why in disagreements(reading.trial, reading.state):
            yield Flaw(last, f"after entry {last}, {why}")
    except (Refusal, *UNFIT):
        yield Flaw(last, f"after entry {last}, the balances cannot be worked out from the events")


def _check_kept(integrity: Integrity, reading: Reading, kept: Mapping[str, Checkpoint]) -> None:
    integrity.kept_matches = all(mismatch(each, reading) is None for each in kept.values())
    latest = max(kept.values(), key=lambda each: each.entry)
    others = f", and all {len(kept):,} checkpoints match" if len(kept) > 1 else ""
    covered = f"the history is unchanged up to entry {latest.entry:,} ({latest.signer}){others}"
    integrity.conclude("checkpoint", _kept_flaws(reading, kept), covered)


def _kept_flaws(reading: Reading, kept: Mapping[str, Checkpoint]) -> Iterator[Flaw]:
    """The earliest checkpoints come first, since they tell best when the history was changed."""
    for name in sorted(kept, key=lambda name: kept[name].entry):
        for flaw in checkpoint_flaws(kept[name], reading):
            yield Flaw(flaw.entry, f"{name}: {flaw.message}") if len(kept) > 1 else flaw


def _beyond(integrity: Integrity) -> str:
    return f"the entries cannot be followed beyond entry {integrity.followed:,}"
