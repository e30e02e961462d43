"""Opening a log, making an empty one, and remaking what is disposable."""

import logging
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import TypeVar

from ledger.refusals import Refusal, StoreFault
from ledger.store import snapshots
from ledger.store.database import INDEX, INSERT_MARK, SNAPSHOTS, Statement, connect
from ledger.store.entries import Damaged, Entry
from ledger.store.log import NO_MARK, PAGE, Log, marks_of

T = TypeVar("T")
_log = logging.getLogger("ledger")


def empty_log(location: str | Path) -> Log:
    log = Log(connect(location, create=True))
    try:
        if log.lengths()[0]:
            raise Refusal("book-already-exists", f"there is already a book at {log.database.name}", field="book")
        log.database.create_log()
        log.database.create_disposable()
    except BaseException:
        log.database.close()
        raise
    return log


def open_log(location: str | Path, *, read_only: bool) -> Log:
    """A writer remakes a missing index. A reader writes nothing, and works on a temporary copy instead."""
    log = Log(connect(location, read_only=read_only))
    try:
        entries, marks = log.lengths()
        if not entries and marks <= 0:
            message = f"there is no book at {log.database.name}; create one with dfl init"
            raise StoreFault("book-does-not-exist", message, field="book")
        if marks > entries:
            raise Damaged(entries + 1, f"is missing: the index goes on to entry {marks}")
        next(log.chain(entries - 1, entries))  # refuses a newer format
        if marks < entries and not read_only:
            rebuild(log)
        elif marks < entries:
            _log.warning("the index of %s is incomplete, so every entry is read; run dfl rebuild", log.database.name)
            original, log = log, scratch_log(log.chain(0, entries))
            original.database.close()
    except BaseException:
        log.database.close()
        raise
    return log


def scratch_log(entries: Iterable[Entry]) -> Log:
    """A temporary book of these entries, which must form a chain. Its files go when it does."""
    folder = tempfile.mkdtemp(prefix="dfl-")
    log = empty_log(Path(folder, "book.db"))
    weakref.finalize(log, shutil.rmtree, folder, ignore_errors=True)
    head = NO_MARK
    for page in pages(entries):
        head = log.append(page, head)
    snapshots.save(log, snapshots.remake(log, head.number))
    return log


def rebuild(log: Log) -> int:
    """Remake the index and the snapshots from the entries. Returns the number of entries."""
    log.database.create_disposable()

    def statements() -> Iterator[Statement]:
        yield f"DELETE FROM {SNAPSHOTS}", [()]
        yield f"DELETE FROM {INDEX}", [()]
        for page in pages(marks_of(log.chain(), 0)):
            yield INSERT_MARK, page

    log.database.execute(statements())
    last = log.head().number
    snapshots.save(log, snapshots.remake(log, last))
    return last


def pages(items: Iterable[T]) -> Iterator[list[T]]:
    iterator = iter(items)
    while page := list(islice(iterator, PAGE)):
        yield page
