"""Opening a log, making an empty or temporary one, restoring one, and remaking what is disposable."""

import logging
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from eventsourcing.persistence import IntegrityError

from ledger.refusals import Refusal, StoreFault
from ledger.store import concordance, snapshots, totals
from ledger.store.database import Database, is_export, is_url
from ledger.store.entries import Damaged, Entry
from ledger.store.files import FileTable
from ledger.store.following import FollowingLog
from ledger.store.log import NO_MARK, Log, out_of_step
from ledger.store.register import register_of
from ledger.store.sqlite import SQLite

_log = logging.getLogger("ledger")


def connect(location: str | Path, *, create: bool = False) -> Database:
    if is_url(location):
        # Imported here, because psycopg alone takes longer to load than a query takes to answer.
        from ledger.store.postgres import Postgres

        return Postgres(str(location))
    return SQLite(Path(location), create=create)


@contextmanager
def closed_on_failure(log: Log) -> Iterator[Log]:
    try:
        yield log
    except BaseException:
        log.close()
        raise


def already_exists(name: str) -> Refusal:
    return Refusal("book-already-exists", f"there is already a book at {name}", field="book")


def empty_log(location: str | Path) -> Log:
    _refuse_export(location)
    with closed_on_failure(Log(connect(location, create=True))) as log:
        if max(log.lengths()) > 0:
            raise already_exists(log.database.name)
        log.database.create_log()
        log.database.create_disposable()
        FileTable(log.database).create()
    return log


def _refuse_export(location: str | Path) -> None:
    if is_export(location):
        message = f"{location} is taken for an export, which can only be read; dfl replay --into makes a book of one"
        raise StoreFault("book-is-read-only", message, field="book")


def unchecked_log(location: str | Path) -> Log:
    """A book as it is found, however damaged, for those who examine or repair it."""
    _refuse_export(location)
    with closed_on_failure(Log(connect(location))) as log:
        if max(log.lengths()) <= 0:
            message = f"there is no book at {log.database.name}; {log.database.way_to_a_book()}"
            raise StoreFault("book-does-not-exist", message, field="book")
    return log


def open_log(location: str | Path, *, read_only: bool) -> Log:
    """A writer remakes a missing index. A reader writes nothing, and works with a temporary one instead."""
    if read_only and is_export(location):
        from ledger.store.archive import Archive

        archive = Archive(Path(location))
        copy = _filled(scratch_log(name=str(location)), archive.entries())
        copy.files = archive
        return copy
    with closed_on_failure(unchecked_log(location)) as log:
        entries, marks = log.lengths()
        if marks > entries:
            raise Damaged(entries + 1, f"is missing: the index goes on to entry {marks}")
        # This refuses a newer format, and checks the one entry that no later entry vouches for.
        next((log.entries if marks == entries else log.chain)(entries - 1, entries))
        if marks == entries:
            _check_horizon(log, entries)
        if marks < entries and read_only:
            _log.warning("the index of %s is incomplete, so every entry is read; run dfl rebuild", log.database.name)
            return _filled(FollowingLog(scratch_log().database, log.source), log.chain(0, entries))
        if marks < entries:
            rebuild(log)
        elif not read_only:
            log.database.admit_writer()
    return log


def _check_horizon(log: Log, last: int) -> None:
    """No entry holds it, and it decides where history ends and what is backdated."""
    *before, head = log.marks(last - 2, last)
    if head.horizon != max([head.effective, *(mark.horizon for mark in before)]):
        raise out_of_step(last)


def scratch_log(source: Database | None = None, *, name: str = "") -> Log:
    """An empty temporary book, or with a `source` only an index and snapshots for it. Its files go when it does."""
    folder = tempfile.mkdtemp(prefix="dfl-")
    database = empty_log(Path(folder, "book.db")).database
    weakref.finalize(database, shutil.rmtree, folder, ignore_errors=True)
    database.name = name or database.name
    return Log(database, source)


def _filled(scratch: Log, entries: Iterable[Entry]) -> Log:
    with closed_on_failure(scratch):
        head = scratch.take(entries, NO_MARK)
        if head.last not in (None, head.number):
            raise Damaged(head.number + 1, f"is missing: the correction before it goes on to entry {head.last}")
        snapshots.save(scratch, snapshots.remake(scratch, head.number))
    return scratch


def restore(source: Log, location: str | Path) -> str:
    """Copy every entry and file, byte for byte and in one transaction, into a new book. Returns its name."""
    with closing(empty_log(location)) as target:
        try:
            with target.database.recording():
                last = target.take(source.entries(0, source.head().number), NO_MARK)
                _copy_files(source, FileTable(target.database), last.number)
        except IntegrityError:
            raise already_exists(target.database.name) from None
        found = (snapshots.load(source, *key) for key in snapshots.keys(source))
        snapshots.save_or_warn(target, (each[0] for each in found if each))
        concordance.extend_or_warn(target, 0, last.number)
        totals.extend_or_warn(target, 0, last.number)
    return target.database.name


def _copy_files(source: Log, table: FileTable, last: int) -> None:
    if not source.files.out_of_sight():
        register = register_of(source, last)
        for hash, content in register.contents(source.files, register.kept()):
            table.keep({hash: content})


def rebuild(log: Log) -> int:
    """Remake the index, the snapshots, the concordance and the totals from the entries. Returns their number."""
    log.database.admit_writer()
    log.database.create_disposable()
    FileTable(log.database).made_ready()
    last = log.index_anew().number
    snapshots.save(log, snapshots.remake(log, last))
    concordance.extend(log, 0, last)
    totals.extend(log, 0, last)
    return last


def check_tail(log: Log) -> None:
    """The index is the book's only witness of where the entries ended, so a rebuild must not erase that unasked."""
    entries, marks = log.lengths()
    if marks > entries or (marks == entries and log.head().hash != next(log.chain(entries - 1, entries)).hash):
        message = (
            f"the index holds an entry {marks} that the entries do not; check the book against a checkpoint, "
            "and if the entries are right, add --trust-entries"
        )
        raise StoreFault("index-contradicts-entries", message)
