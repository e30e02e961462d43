"""Reading a SQLite book that this user may not write, while others may.

SQLite reads a book through two files beside it, `-wal` and `-shm`, which are there only while someone has it open.
An onlooker either cannot make them, or would own them and so lock the writers out. So while they are there it reads
through them, and otherwise it reads the book's file alone and then makes sure that no writer has come.
"""

import errno
import sqlite3
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import BinaryIO

from eventsourcing.sqlite import SQLiteConnection

from ledger.refusals import StoreFault
from ledger.store.database import PAUSE_SECONDS, ReadInterrupted
from ledger.store.sqlite_datastore import FAILURES, FileDatastore, open_connection
from ledger.store.sqlite_paths import uri_of

if sys.platform != "win32":
    import fcntl

# The bytes of the file that SQLite locks for its readers.
SHARED_FIRST = 2**30 + 2
SHARED_SIZE = 510
_UNSETTLED = ("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_PROTOCOL")  # as while a writer sets up the two files
_ONE_AT_A_TIME = threading.Lock()  # a process loses all its locks on a file when any of its threads closes that file


class OnlookerDatastore(FileDatastore):
    """It pools nothing: a connection to the file alone would go on answering from the pages that it had cached."""

    def __init__(self, name: str, file: Path, lock_seconds: float) -> None:
        super().__init__(name, file, lock_seconds)
        self._file = file

    @contextmanager
    def get_connection(self, *, commit: bool) -> Iterator[SQLiteConnection]:
        self.check_open()
        if commit:
            message = f"{self.name} can be read, but not written; a writer needs the right to write it and its folder"
            raise StoreFault("book-is-read-only", message)
        try:
            with _ONE_AT_A_TIME, _readers_lock(self._file, self.lock_seconds):
                reading = self._through_the_journal if self._has_journal() else self._alone
                with reading() as connection:
                    yield connection
        except FAILURES as error:
            raise self.meaning(error) from None
        except OSError as error:
            raise StoreFault("book-is-unreachable", f"{self.name} cannot be opened: {error.strerror}") from None

    def _has_journal(self) -> bool:
        return any(Path(f"{self._file}-{ending}").exists() for ending in ("wal", "journal"))

    @contextmanager
    def _through_the_journal(self) -> Iterator[SQLiteConnection]:
        try:
            with self._opened("readonly_shm=1") as connection:
                yield connection
        except sqlite3.Error as error:
            if not getattr(error, "sqlite_errorname", "").startswith(_UNSETTLED):
                raise
            cause = (
                "a writer has left a journal beside it that this user cannot read; "
                "have someone who may write the book open it, or copy all its files to a folder of your own"
            )
            raise ReadInterrupted(self.name, cause) from None

    @contextmanager
    def _alone(self) -> Iterator[SQLiteConnection]:
        """A writer's log cannot be removed while the readers' lock is held, so a writer cannot come and go unseen."""
        try:
            with self._opened("immutable=1") as connection:
                yield connection
                self._check_still_alone()  # before the connection closes, which gives up the lock
        except FAILURES:
            self._check_still_alone()
            raise

    def _check_still_alone(self) -> None:
        if self._has_journal():
            raise ReadInterrupted(self.name, "it was being written at every attempt to read it; try again")

    def _opened(self, option: str) -> closing[SQLiteConnection]:
        return closing(open_connection(f"{uri_of(self._file)}?mode=ro&{option}", self.lock_seconds))


@contextmanager
def _readers_lock(file: Path, lock_seconds: float) -> Iterator[None]:
    """The lock that any reader takes. While it is held, no writer removes its log or writes without one."""
    with file.open("rb") as opened:
        pauses = lock_seconds / PAUSE_SECONDS
        while not _try_to_lock(opened):
            if pauses <= 0:
                raise sqlite3.OperationalError("database is locked")
            pauses -= 1
            time.sleep(PAUSE_SECONDS)
        yield


def _try_to_lock(file: BinaryIO) -> bool:
    """False if a writer holds the file. Where there are no such locks, nobody can be writing."""
    if sys.platform != "win32":  # there a book is taken for unwritable only when it is marked so for everyone
        try:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB, SHARED_SIZE, SHARED_FIRST)
        except OSError as error:
            return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True
