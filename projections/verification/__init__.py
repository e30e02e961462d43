"""Checking a book or an export without trusting it. One pass over the entries gives two verdicts.

Integrity says that the record is whole and unaltered. Conformance says that the rules give the recorded results.
"""

from contextlib import closing
from pathlib import Path

from ledger import Book
from ledger.store.archive import Archive
from ledger.store.checkpoints import Checkpoint
from ledger.store.log import Log
from ledger.store.opening import scratch_log
from projections.verification.conformance import Conformance
from projections.verification.integrity import check_book, check_export
from projections.verification.proof import OutsideProof
from projections.verification.report import Report, report_of

__all__ = ["OutsideProof", "Report", "replay", "verify"]


def verify(book: Book, kept: Checkpoint | OutsideProof | None = None) -> Report:
    """Check a book, up to the last entry that it had when this began. Nothing is written to it."""
    stored = Log(book.log.source)
    stored.files = book.log.files
    trusted = scratch_log(stored.source)
    conformance = Conformance()
    with closing(trusted.database):
        integrity = check_book(stored, trusted, OutsideProof.of(kept), conformance.check)
        return report_of(integrity, conformance, trusted)


def replay(path: str | Path, kept: Checkpoint | OutsideProof | None = None) -> tuple[Report, Book]:
    """Check an export. The book is temporary and read-only, and is the whole export only if that has integrity."""
    archive = Archive(Path(path))
    trusted = scratch_log(name=archive.name)
    trusted.files = archive
    conformance = Conformance()
    try:
        integrity = check_export(archive, trusted, OutsideProof.of(kept), conformance.check)
        return report_of(integrity, conformance, trusted), Book(trusted, read_only=True)
    except BaseException:
        trusted.close()
        raise
