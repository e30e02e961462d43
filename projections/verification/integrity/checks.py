"""Running the checks of integrity on a book or an export. `trusted` is an empty log, which they fill."""

from collections.abc import Iterator

from ledger import Refusal
from ledger.store import snapshots
from ledger.store.archive import Archive
from ledger.store.checkpoints import Checkpoint
from ledger.store.database import Mark
from ledger.store.entries import Damaged
from ledger.store.log import NO_MARK, Log
from projections.postings.agreement import disagreements
from projections.verification.integrity.chain import Chain
from projections.verification.integrity.checkpoints import checkpoint_flaws, mismatch
from projections.verification.integrity.damage import UNFIT, DamageFound, Flaw
from projections.verification.integrity.disposable import index_faults, snapshot_faults
from projections.verification.integrity.lines import BookLines, ExportLines, LineSource
from projections.verification.integrity.verdict import Integrity
from projections.verification.integrity.walk import EntryWalk, Onlooker
from projections.verification.outcomes import ENTRIES, LISTED


def check_book(stored: Log, trusted: Log, kept: Checkpoint | None, onlooker: Onlooker) -> Integrity:
    last, indexed = stored.lengths()
    reading = _SinglePass(BookLines(stored, last), trusted, onlooker, kept)
    integrity = reading.verdict()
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


def check_export(archive: Archive, trusted: Log, kept: Checkpoint | None, onlooker: Onlooker) -> Integrity:
    own = archive.checkpoint
    reading = _SinglePass(ExportLines(archive), trusted, onlooker, kept, own)
    if damage := archive.wrong_ending(reading.chain.last, reading.chain.hash):
        reading.damage.add(damage)
    integrity = reading.verdict()
    integrity.own_matches = mismatch(own, reading.chain) is None
    if not integrity.fail("export", checkpoint_flaws(own, reading.chain)) and not damage:
        integrity.passed["export"] = f"complete, and {own.signer}"
    if kept and kept.key and own.key != kept.key:
        integrity.notes.append(f"The export is {own.signer}, but the checkpoint is {kept.signer}.")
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
        kept: Checkpoint | None,
        own: Checkpoint | None = None,
    ) -> None:
        if kept:
            kept.check_signature()
        self._kept = kept
        self._trusted = trusted
        self.damage = DamageFound()
        self.chain = Chain(source, self.damage, {1, *(each.entry for each in (kept, own) if each)})
        self._walk = EntryWalk(trusted, self.damage, onlooker)
        self._complete = True
        try:
            self._walk.through(self.chain.entries())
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
        if not integrity.fail(ENTRIES, self.damage):
            integrity.passed["chain"] = "every link, header and correction is in order"
        if self.damage.more:
            integrity.notes.append(f"Further entries are damaged; the first {LISTED} are listed.")
        self._check_postings(integrity)
        self._check_kept(integrity)
        return integrity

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
        kept = self._kept
        if kept is None:
            integrity.notes.append("Only a checkpoint that you kept can show a shortened or wholly rewritten history.")
            return
        integrity.kept_matches = mismatch(kept, self.chain) is None
        covered = f"the history is unchanged up to entry {kept.entry:,} ({kept.signer})"
        integrity.conclude("checkpoint", checkpoint_flaws(kept, self.chain), covered)


def _beyond(integrity: Integrity) -> str:
    return f"the entries cannot be followed beyond entry {integrity.followed:,}"
