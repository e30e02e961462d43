"""Sharing out the stretches of a book or an export, and gathering what is found."""

from collections.abc import Iterable, Iterator
from contextlib import closing

from ledger.store import snapshots
from ledger.store.archive import Archive
from ledger.store.log import Log
from projections.processes import Crew, usual_workers
from projections.verification.examination import Examination, Remit
from projections.verification.integrity.disposable import StoredBook
from projections.verification.integrity.lines import BookLines, ExportLines
from projections.verification.integrity.own_log import Inconclusive, OwnLog
from projections.verification.point import VerifiedPoint
from projections.verification.stretches.carrying import carried_by, carrying
from projections.verification.stretches.joining import JoinedStretches
from projections.verification.stretches.planning import StretchPlanner
from projections.verification.stretches.scouting import copied, scout
from projections.verification.stretches.stretch import BookStretch, CheckedStretch, check_stretch
from projections.verification.stretches.workers import Assignment, StretchWorker

SHARE = 20_000  # entries; a worker with fewer would hardly make up for starting
STRETCHES = 24  # or three for each worker if that is more


def workers_for(entries: int, most: int | None) -> int:
    """One means that the check is best made in this process."""
    return max(1, min(entries // SHARE, most or usual_workers()))


def examine_book(book: StoredBook, remit: Remit, point: VerifiedPoint | None, most: int | None) -> Examination:
    """The whole book, or what follows a point."""
    if point:
        return _onward(book, remit, point, most)
    workers = workers_for(book.last, most)
    cuts = _cuts(0, book.last, workers)
    if _is_a_guide(book, remit, 0):
        return _shared(book, remit, StretchPlanner(book.log, folds=remit.folds).stretches([book.last], cuts), workers)
    guide = OwnLog.empty(book.log.source)
    with closing(guide.database):
        progress = scout(BookLines(book.log, 0, book.last), guide)
        return _shared(book, remit, StretchPlanner(guide, folds=remit.folds).stretches(progress, cuts), workers)


def examine_export(archive: Archive, copy: OwnLog, remit: Remit, most: int | None) -> Examination:
    """`copy` is empty, and becomes a book of the export, from which the workers read."""
    last = archive.checkpoint.entry
    workers = workers_for(last, most)
    if footholds := carried_by(archive):
        remit = remit._replace(keeps_snapshots=True)
        stretches = StretchPlanner(copy, kept=footholds).stretches(copied(ExportLines(archive), copy), _cuts(0, last))
    else:
        stretches = StretchPlanner(copy).stretches(scout(ExportLines(archive), copy), _cuts(0, last, workers))
    examination = _shared(StoredBook(copy, last, indexed=-1), remit, stretches, workers)
    if archive.wrong_ending(examination.reading.last, examination.reading.hash):
        raise Inconclusive("the export does not end as its checkpoint says")
    return examination


def footholds_to_carry(log: Log, last: int) -> dict[str, bytes]:
    """The member of an export of these entries that lets `examine_export` share them out at once, if it needs one."""
    if workers_for(last, 2) == 1:
        return {}
    try:
        stretches = _planned(StretchPlanner(log).stretches([last], _cuts(0, last)))
        return carrying(each.outset.foothold for each in stretches if each.outset.foothold)
    except Inconclusive:  # an export is also a backup, so nothing disposable may stand in its way
        return {}


def _onward(book: StoredBook, remit: Remit, point: VerifiedPoint, most: int | None) -> Examination:
    after = point.checkpoint.entry
    if point.groundwork is None:
        raise Inconclusive("the point was kept by another release or build of the program")
    if book.last < after:
        raise Inconclusive("the book ends before the point")
    if book.indexed < book.last:
        raise Inconclusive("its index is incomplete, or may not be read")
    planner = StretchPlanner(book.log, after, point.groundwork.footholds, folds=remit.folds)
    workers = workers_for(book.last - after, most) if _is_a_guide(book, remit, after) else 1
    cuts = _cuts(after, book.last, workers) if workers > 1 else ()
    return _shared(book, remit, planner.stretches([book.last], cuts), workers, point)


def _shared(
    book: StoredBook, remit: Remit, stretches: Iterable[BookStretch], workers: int, point: VerifiedPoint | None = None
) -> Examination:
    joined = JoinedStretches(remit, point)

    def join(checked: CheckedStretch) -> None:
        joined.add(checked)
        if remit.keeps_snapshots:
            snapshots.save(book.log, checked.snapshots)

    if workers == 1:
        for stretch in _planned(stretches):
            join(check_stretch(book, stretch, remit))
        return joined.examination()
    with Crew(StretchWorker, workers) as crew:
        for stretch in _planned(stretches):
            crew.give(Assignment.of(book, remit, stretch))
            for checked in crew.finished():
                join(checked)
        if point is None:
            _ = book.disk_damage  # while the workers are busy
        for checked in crew.remaining():
            join(checked)
    return joined.examination()


def _planned(stretches: Iterable[BookStretch]) -> Iterator[BookStretch]:
    try:
        yield from stretches
    except MemoryError:
        raise
    except Exception as error:  # planning and scouting go by what nobody has checked, which may hold anything
        raise Inconclusive("the entries and their index could not be followed") from error


def _is_a_guide(book: StoredBook, remit: Remit, after: int) -> bool:
    """Whether it has its index and, for a check that folds, at least half of the snapshots that are due."""
    if book.indexed < book.last:
        return False
    if not remit.folds:
        return True
    slots = {place.slot for place, _ in snapshots.keys(book.log)}
    due = range(after - after % snapshots.EVERY + snapshots.EVERY, book.last + 1, snapshots.EVERY)
    return 2 * len(slots.intersection(due)) >= len(due)


def _cuts(after: int, last: int, workers: int = 1) -> Iterator[int]:
    """Each is at a snapshot, so that a stretch has nothing to fold first.

    The last stretches grow shorter, so that no worker is left to finish a long one alone.
    """
    longest = (last - after) // max(STRETCHES, 3 * workers)
    cut = after - after % snapshots.EVERY
    while cut < last:
        length = max(SHARE // 2, min(longest, (last - cut) // 4))
        cut += max(1, length // snapshots.EVERY) * snapshots.EVERY
        yield cut
