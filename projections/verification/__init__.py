"""Checking a book or an export without trusting it: the chain, every decision, the postings, and what is disposable."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from ledger import Book, Entry
from ledger.store import snapshots
from ledger.store.archive import Archive
from ledger.store.checkpoints import Checkpoint
from ledger.store.entries import Damaged
from ledger.store.log import Log
from ledger.store.opening import scratch_log
from projections.postings.agreement import disagreements
from projections.verification.disposable import index_faults, snapshot_faults
from projections.verification.walk import Walk

__all__ = ["Finding", "Report", "replay", "verify"]
LISTED = 10  # findings of one kind


class Finding(NamedTuple):
    """`check` is entries, postings, checkpoint, export, index or snapshots. `entry` is the first concerned."""

    check: str
    entry: int
    message: str


@dataclass(slots=True)
class Report:
    """`entries` is how many were found sound, and `hash` that of the last. `passed` says what each check covered."""

    entries: int
    hash: str
    findings: list[Finding] = field(default_factory=list)
    passed: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.findings

    def content(self) -> dict[str, Any]:
        findings = [finding._asdict() for finding in self.findings]
        rest = {"passed": self.passed, "findings": findings, "notes": self.notes}
        return {"ok": self.ok, "entry": self.entries, "hash": self.hash, **rest}

    def _conclude(self, check: str, faults: Iterator[tuple[int, str]], covered: str) -> None:
        found = [Finding(check, *fault) for fault in islice(faults, LISTED)]
        self.findings += found
        if not found:
            self.passed[check] = covered


def verify(book: Book, checkpoint: Checkpoint | None = None) -> Report:
    """Check a book, up to the last entry that it had when this began. Nothing is written to it."""
    stored = Log(book.log.source)
    last, indexed = stored.lengths()
    trusted = scratch_log(stored.source)
    with closing(trusted.database):
        report = _walked(trusted, stored.chain(0, last), checkpoint)
        if report.entries < last:
            return report
        if indexed < last or (snapshots.keys(trusted) and not snapshots.keys(stored)):
            report.notes.append("The index or the snapshots are missing or incomplete; dfl rebuild remakes them.")
        if indexed >= 0:
            report._conclude(
                "index", index_faults(stored, trusted, indexed), f"{indexed:,} rows follow from the entries"
            )
            report._conclude("snapshots", snapshot_faults(stored, trusted), "all follow from the entries")
    return report


def replay(path: str | Path, checkpoint: Checkpoint | None = None) -> tuple[Report, Book]:
    """Check an export. The book is temporary and read-only, and is the whole export only if the report is ok."""
    archive = Archive(Path(path))
    trusted, own = scratch_log(name=archive.name), archive.checkpoint
    try:
        report = _walked(trusted, archive.entries(), checkpoint)
        if report.ok:
            report._conclude("export", _checkpoint_faults(trusted, own), f"complete, and {own.signer}")
    except BaseException:
        trusted.close()
        raise
    if checkpoint and checkpoint.key and own.key != checkpoint.key:
        report.notes.append(f"The export is {own.signer}, but the checkpoint is {checkpoint.signer}.")
    return report, Book(trusted, read_only=True)


def _walked(trusted: Log, entries: Iterator[Entry], checkpoint: Checkpoint | None) -> Report:
    if checkpoint:
        checkpoint.check_signature()
    walk = Walk(trusted)
    try:
        walk.through(entries)
    except Damaged as damage:
        sound = min(walk.sound, damage.entry - 1)
        hash = trusted.mark(sound).hash if sound else ""
        return Report(sound, hash, [Finding("entries", damage.entry, damage.message)])
    accepted, last = walk.accepted, walk.sound
    report = Report(last, accepted.head.hash)
    report.passed["entries"] = f"{last:,} form one chain, and each command gives its recorded result"
    unbalanced = ((number, f"the postings of entry {number} do not balance") for number in accepted.unbalanced)
    apart = ((last, f"after entry {last}, {why}") for why in disagreements(accepted.trial, walk.state))
    report._conclude("postings", chain(unbalanced, apart), "they balance, and agree with the balances")
    if walk.reworded:
        report.notes.append(
            f"This release words the working differently in {walk.reworded:,} of the entries; the figures agree."
        )
    if checkpoint:
        covered = f"the history is unchanged up to entry {checkpoint.entry:,} ({checkpoint.signer})"
        report._conclude("checkpoint", _checkpoint_faults(trusted, checkpoint), covered)
    else:
        report.notes.append("Only a checkpoint that you kept can show a shortened or wholly rewritten history.")
    return report


def _checkpoint_faults(trusted: Log, checkpoint: Checkpoint) -> Iterator[tuple[int, str]]:
    last, number = trusted.head().number, checkpoint.entry
    if not last or trusted.mark(1).hash != checkpoint.book:
        yield 1, "entry 1 is not the checkpoint's: this is another book, or it was rewritten from the start"
    elif last < number:
        yield last + 1, f"entry {last + 1} is missing: the checkpoint goes on to entry {number}"
    elif trusted.mark(number).hash != checkpoint.hash:
        yield number, f"entry {number} or one before it was rewritten: its hash is not the checkpoint's"
