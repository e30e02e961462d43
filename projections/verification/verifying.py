"""Choosing how to check a book or an export: in stretches where that saves time, and otherwise in one pass."""

import logging
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from ledger import Book, Refusal
from ledger.store.archive import Archive
from ledger.store.checkpoints import Checkpoint
from ledger.store.log import Log
from projections.verification.examination import Examination, Remit, examine_whole
from projections.verification.integrity import Integrity, check_book, check_export
from projections.verification.integrity.disposable import StoredBook
from projections.verification.integrity.lines import BookLines, ExportLines
from projections.verification.integrity.own_log import Inconclusive, OwnLog
from projections.verification.point import VerifiedPoint
from projections.verification.proof import OutsideProof
from projections.verification.report import Report, report_of
from projections.verification.stretches import examine_book, examine_export, workers_for

_log = logging.getLogger("ledger")


@dataclass(frozen=True, slots=True, kw_only=True)
class CheckOptions:
    """With `from_point` only the later entries are checked, unless the `whole` book is to be held against that point.

    With `integrity_only` no rule is run, and of a book only the record is checked, without its state and snapshots.
    With `keep_point`, a report that passes has a new point. `workers` is the most processes that may share the work.
    """

    integrity_only: bool = False
    from_point: VerifiedPoint | None = None
    whole: bool = False
    keep_point: bool = False
    workers: int | None = None

    def __post_init__(self) -> None:
        if self.integrity_only and self.keep_point:
            message = "a point stands for both verdicts, so --keep-point cannot go with --integrity-only"
            raise Refusal("option-is-invalid", message, field="keep_point")
        if self.whole and not self.from_point:
            message = "without --from-point the whole book is always checked, so leave out --whole"
            raise Refusal("option-is-invalid", message, field="whole")
        if self.workers is not None and self.workers < 1:
            raise Refusal("option-is-invalid", "a check needs at least one worker", field="workers")


USUAL = CheckOptions()


def verify(book: Book, kept: Checkpoint | OutsideProof | None = None, options: CheckOptions = USUAL) -> Report:
    """Check a book, up to the last entry that it had when this began. Nothing is written to it."""
    proof = _proof(kept, options)
    stored = StoredBook.of(book.log)
    is_full = not options.integrity_only
    remit = Remit(proof.wanted() | {stored.last}, folds=is_full, conformance=is_full, keeps_point=options.keep_point)
    point = None if options.whole else options.from_point
    if point is None:
        return _reported(*_whole_book(stored, proof, remit, options.workers), options)
    try:
        examination = examine_book(stored, remit, point, options.workers)
    except Inconclusive as why:
        report = _reported(*_whole_book(stored, proof, remit, options.workers), options)
        report.notes.append(f"The whole book was checked, and not only what follows the point, because {why}.")
        return report
    return _reported(check_book(stored, examination.reading, proof, None, point.checkpoint.entry), examination, options)


def replay(
    path: str | Path, kept: Checkpoint | OutsideProof | None = None, options: CheckOptions = USUAL
) -> tuple[Report, Book]:
    """Check an export. The book is temporary and read-only, and is the whole export only if that has integrity."""
    archive = Archive(Path(path))
    proof = _proof(kept, options)
    wanted = proof.wanted(archive.checkpoint)
    # It is always folded, since the book that is returned answers from the state.
    remit = Remit(wanted, folds=True, conformance=not options.integrity_only, keeps_point=options.keep_point)
    examination, copy = _whole_export(archive, remit, options.workers)
    try:
        report = _reported(check_export(archive, examination.reading, proof), examination, options)
    except BaseException:
        copy.close()
        raise
    if options.from_point and not options.whole:
        report.notes.append("An export can only be read from its start, so all of it was checked.")
    copy.files = archive
    return report, Book(copy, read_only=True)


def _proof(kept: Checkpoint | OutsideProof | None, options: CheckOptions) -> OutsideProof:
    proof = OutsideProof.of(kept)
    for checkpoint in proof.checkpoints.values():
        checkpoint.check_signature()
    return replace(proof, point=options.from_point.checkpoint) if options.from_point else proof


def _whole_book(book: StoredBook, proof: OutsideProof, remit: Remit, most: int | None) -> tuple[Integrity, Examination]:
    if workers_for(book.last, most) > 1:
        try:
            examination = examine_book(book, remit, None, most)
            return check_book(book, examination.reading, proof, None), examination
        except Inconclusive as why:
            _log.info("the book is checked again in one pass, because %s", why)
    trusted = OwnLog.empty(book.log.source)
    with closing(trusted.database):
        examination = examine_whole(BookLines(book.log, 0, book.last), trusted, remit)
        return check_book(book, examination.reading, proof, trusted), examination


def _whole_export(archive: Archive, remit: Remit, most: int | None) -> tuple[Examination, Log]:
    is_shared = workers_for(archive.checkpoint.entry, most) > 1
    copy = OwnLog.empty(name=archive.name)
    try:
        if is_shared:
            return examine_export(archive, copy, remit, most), Log(copy.database)
        return examine_whole(ExportLines(archive), copy, remit), Log(copy.database)
    except Inconclusive as why:
        _log.info("the export is checked again in one pass, because %s", why)
        copy.close()
    except BaseException:
        copy.close()
        raise
    return _whole_export(archive, remit, 1)


def _reported(integrity: Integrity, examination: Examination, options: CheckOptions) -> Report:
    report = report_of(integrity, examination.conformance, examination.agreed)
    if options.keep_point and report.ok:
        report.point = examination.point()
    return report
