"""Running the checks of integrity on a book or an export. `trusted` is an empty log, which they fill."""

from collections.abc import Callable, Collection, Iterator

from ledger import Refusal
from ledger.store import snapshots
from ledger.store.archive import Archive
from ledger.store.checkpoints import Checkpoint
from ledger.store.database import Mark
from ledger.store.entries import Damaged
from ledger.store.files import FileShelf
from ledger.store.log import NO_MARK, Log
from ledger.store.register import EvidenceRegister, erasures
from projections.postings.agreement import disagreements
from projections.verification.integrity.chain import Chain
from projections.verification.integrity.checkpoints import checkpoint_flaws, mismatch
from projections.verification.integrity.damage import UNFIT, DamageFound, Flaw
from projections.verification.integrity.disposable import index_faults, snapshot_faults
from projections.verification.integrity.files import FILES, check_files
from projections.verification.integrity.lines import BookLines, ExportLines, LineSource
from projections.verification.integrity.stamps import check_stamps
from projections.verification.integrity.verdict import Integrity
from projections.verification.integrity.walk import EntryWalk, Onlooker
from projections.verification.outcomes import ENTRIES, LISTED
from projections.verification.proof import OutsideProof


def check_book(stored: Log, trusted: Log, proof: OutsideProof, onlooker: Onlooker) -> Integrity:
    last, indexed = stored.lengths()
    reading = _SinglePass(BookLines(stored, last), trusted, onlooker, proof)
    integrity = reading.verdict()
    reading.check_files(integrity, stored.files, lambda: erasures(stored.chain(last), reading.register))
    if not integrity.complete:
        integrity.skipped |= dict.fromkeys(("index", "snapshots"), _beyond(integrity))
        return integrity
    if indexed < last or (snapshots.keys(trusted) and not snapshots.keys(stored)):
        integrity.notes.append("The index or the snapshots are missing or incomplete; dfl rebuild remakes them.")
    if indexed < 0:
        return integrity
    if reading.chain.has_broken_link:
        # The index may be the only witness of what the entries were, so nothing may advise remaking it.
        integrity.skipped |= dict.fromkeys(("index", "snapshots"), "a broken chain is no measure for them")
        return integrity
    integrity.conclude("index", index_faults(stored, trusted, indexed), f"{indexed:,} rows follow from the entries")
    integrity.conclude("snapshots", snapshot_faults(stored, trusted), "all follow from the entries")
    return integrity


def check_export(archive: Archive, trusted: Log, proof: OutsideProof, onlooker: Onlooker) -> Integrity:
    own = archive.checkpoint
    reading = _SinglePass(ExportLines(archive), trusted, onlooker, proof, own)
    if damage := archive.wrong_ending(reading.chain.last, reading.chain.hash):
        reading.damage.add(damage)
    integrity = reading.verdict()
    integrity.own_matches = mismatch(own, reading.chain) is None
    if not integrity.fail("export", checkpoint_flaws(own, reading.chain)) and not damage:
        integrity.passed["export"] = f"complete, and {own.signer}"
    reading.check_files(integrity, archive, tuple)
    for signer in dict.fromkeys(kept.signer for kept in proof.checkpoints.values() if kept.key not in (None, own.key)):
        integrity.notes.append(f"The export is {own.signer}, but the checkpoint is {signer}.")
    return integrity


def last_whole(trusted: Log, number: int) -> Mark:
    """The last entry up to this number that does not leave a correction half known."""
    return trusted.whole(number) if number > 0 else NO_MARK


class _SinglePass:
    """The one pass over the entries. The walk goes as far as they make a history, and the chain to their end."""

    def __init__(
        self,
        source: LineSource,
        trusted: Log,
        onlooker: Onlooker,
        proof: OutsideProof,
        own: Checkpoint | None = None,
    ) -> None:
        for kept in proof.checkpoints.values():
            kept.check_signature()
        self._proof = proof
        self._checkpoints = {**proof.checkpoints, **({"the export": own} if own else {})}
        self.register = EvidenceRegister()
        self._trusted = trusted
        self.damage = DamageFound()
        ends = {checkpoint.entry for checkpoint in self._checkpoints.values()}
        self.chain = Chain(source, self.damage, {1, *ends, *(end + 1 for end in ends)})
        self._walk = EntryWalk(trusted, self.damage, onlooker)
        self._complete = True
        try:
            self._walk.through(self.register.noting(self.chain.entries()))
        except Damaged as damage:
            self._complete = False
            # A correction reads earlier entries again, and would report a broken link a second time.
            if not self.chain.has_broken_link:
                self.damage.add(damage)
        self.chain.finish()

    def verdict(self) -> Integrity:
        followed = self._walk.followed
        sound = min([followed, *(flaw.entry - 1 for flaw in self.damage)])
        integrity = Integrity(last_whole(self._trusted, sound), followed, self._complete)
        integrity.drill = self.chain.drill
        if not integrity.fail(ENTRIES, self.damage):
            integrity.passed["chain"] = "every link, header and correction is in order"
        if self.damage.more:
            integrity.notes.append(f"Further entries are damaged; the first {LISTED} are listed.")
        self._check_postings(integrity)
        self._check_kept(integrity)
        check_stamps(integrity, self._checkpoints, self.chain, self._proof)
        return integrity

    def check_files(self, integrity: Integrity, shelf: FileShelf, erased_since: Callable[[], Collection[str]]) -> None:
        if self._complete:
            check_files(integrity, self.register, shelf, erased_since)
        elif self.register.files:
            integrity.skipped[FILES] = _beyond(integrity)

    def _check_postings(self, integrity: Integrity) -> None:
        if self._complete:
            integrity.conclude("postings", self._posting_flaws(), "they balance, and agree with the balances")
        elif not integrity.fail("postings", self._posting_flaws()):
            integrity.skipped["postings"] = _beyond(integrity)

    def _posting_flaws(self) -> Iterator[Flaw]:
        accepted = self._walk.accepted
        for number in accepted.unbalanced:
            yield Flaw(number, f"the postings of entry {number} do not balance")
        if not self._complete:
            return
        last = self._walk.followed
        try:
            for why in disagreements(accepted.trial, self._walk.state):
                yield Flaw(last, f"after entry {last}, {why}")
        except (Refusal, *UNFIT):
            yield Flaw(last, f"after entry {last}, the balances cannot be worked out from the events")

    def _check_kept(self, integrity: Integrity) -> None:
        kept = self._proof.checkpoints
        if not kept:
            integrity.notes.append("Only a checkpoint that you kept can show a shortened or wholly rewritten history.")
            return
        integrity.kept_matches = all(mismatch(each, self.chain) is None for each in kept.values())
        latest = max(kept.values(), key=lambda each: each.entry)
        others = f", and all {len(kept):,} checkpoints match" if len(kept) > 1 else ""
        covered = f"the history is unchanged up to entry {latest.entry:,} ({latest.signer}){others}"
        integrity.conclude("checkpoint", self._kept_flaws(), covered)

    def _kept_flaws(self) -> Iterator[Flaw]:
        """The earliest checkpoints come first, since they tell best when the history was changed."""
        kept = self._proof.checkpoints
        for name in sorted(kept, key=lambda name: kept[name].entry):
            for flaw in checkpoint_flaws(kept[name], self.chain):
                yield Flaw(flaw.entry, f"{name}: {flaw.message}") if len(kept) > 1 else flaw


def _beyond(integrity: Integrity) -> str:
    return f"the entries cannot be followed beyond entry {integrity.followed:,}"
