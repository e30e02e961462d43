"""Crash rounds. A writer works through steps, is cut off at a random moment, and the book is held against one
that took the same steps undisturbed.
"""

import io
import logging
import os
import signal
import time
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from itertools import count, pairwise
from pathlib import Path
from unittest.mock import patch

from interfaces.cli import run
from ledger import Book, StoreFault
from ledger.store import log, snapshots, writing
from ledger.store.opening import rebuild
from projections.verification import verify
from tests.faults.processes import PATIENCE, Child, wait_for
from tests.support.books import FUND, record
from tests.support.tampering import DEFAULT, on_postgres, sql

# This server would acknowledge a commit that it has not written, unless the ledger asks otherwise.
CARELESS = ("synchronous_commit = off", "wal_writer_delay = 10s")
BEFORE, BETWEEN, TOO_LATE = "Before a commit", "Between a commit and its answer", "After the last step"
ATTEMPTS = 50  # at striking during the work
STEPS = 4
REBUILD = "rebuild"


def payments(step, rows, month="03"):
    lines = (f"2025-{month}-{10 + step}T09:00,contribute,{'ABCE'[n % 4]},commodity,{1000 + n}" for n in range(rows))
    return "\n".join(["at,command,member,service,amount", *lines])


# By kind: the entries between snapshots, and the journal of each step. February's rows change the default of March.
KINDS = {
    "command": (1000, [payments(step, 1) for step in range(STEPS)]),
    "import": (1000, [payments(step, 40) for step in range(STEPS)]),
    "restatement": (10, [payments(step, 2, "02") for step in range(STEPS)]),
    "snapshot": (2, [payments(0, 6), payments(1, 6), REBUILD, payments(2, 6)]),
}


def take(kind, step, book, location, folder):
    journal = KINDS[kind][1][step]
    if journal == REBUILD:
        rebuild(book.log)
    elif kind == "import":
        (file := Path(folder, "journal.csv")).write_text(journal)
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as said:
            if run(["import", str(file), "--book", location]):
                raise StoreFault(*said.getvalue().split("refused: ", 1)[1].split(": ", 1))
    else:
        record(book, journal, restate=True)


@contextmanager
def in_miniature(kind):
    """Snapshots come often, and an import of 40 rows is written as a large one is, page by page."""
    with (
        patch.object(snapshots, "EVERY", KINDS[kind][0]),
        patch.object(log, "PAGE", 20),
        patch.object(writing, "WRITTEN", 10),
    ):
        yield


def write(tell, kind, location, folder, before=None):
    """Tells how many steps have been acknowledged, or the fault that stopped it."""
    logging.disable()  # a snapshot that a stopped server did not take is no news here
    if before:
        before()
    try:
        with in_miniature(kind), Book.open(location) as book:
            tell(0)
            for step in range(STEPS):
                take(kind, step, book, location, folder)
                tell(step + 1)
    except StoreFault as fault:
        tell(fault.name)


def substance(book):
    """Every entry, without who recorded it and when."""
    entries = book.log.chain()
    return [(each.number, each.ref, each.at, each.replaces, each.data["command"], each.events) for each in entries]


class Rounds:
    """Rounds of one kind, each on a new book: in `folder`, or on `server` if there is one."""

    def __init__(self, kind, folder, server=None):
        self.kind, self.folder, self.server, self._numbers = kind, folder, server, count()
        self.database = server and server.new_database()
        self.seconds, self.too_late = self._time_the_steps(), 0
        location, self.after = self.new_book(), []
        with in_miniature(kind), Book.open(location) as book:
            self.after.append(substance(book))
            for step in range(STEPS):
                take(kind, step, book, location, folder)
                self.after.append(substance(book))
        assert (kind == "restatement") == any(replaces for _, _, _, replaces, *_ in self.after[-1])
        assert kind != "snapshot" or len(sql(location, "SELECT 1 FROM dfl_snapshots")) > 1

    def _time_the_steps(self):
        with Child(write, self.kind, self.new_book(), self.folder) as child:
            times = [(child.hear(), time.monotonic())[1] for _ in range(STEPS + 1)]
        return [end - start for start, end in pairwise(times)]

    def new_book(self):
        name = f"{self.kind}_{next(self._numbers)}"
        if self.server:
            sql(self.database, f"CREATE SCHEMA {name}")
        location = f"{self.database}&options=-csearch_path%3D{name}" if self.server else f"{self.folder}/{name}.db"
        with in_miniature(self.kind), Book.create(location, "nasdaq", actor="test") as book:
            record(book, FUND)
            record(book, DEFAULT)
        return location

    def kill_the_writer(self, random):
        return self._round(random, lambda child: child.process.kill())

    def stop_the_server(self, random):
        pid_file = self.server.data / "postmaster.pid"

        def stop(child):
            # What pg_ctl's immediate mode sends, without its start-up time.
            os.kill(int(pid_file.read_text().split()[0]), signal.SIGQUIT)
            child.process.join(PATIENCE)
            wait_for(lambda: not pid_file.exists())
            self.server.start()

        return self._round(random, stop)

    def _round(self, random, strike):
        """A blow that comes after the last step is checked too, but makes no round: another is struck."""
        for _ in range(ATTEMPTS):
            step = random.randrange(STEPS)
            with Child(write, self.kind, location := self.new_book(), self.folder) as child:
                told = [child.hear() for _ in range(step + 1)]
                time.sleep(random.uniform(0, self.seconds[step]))
                strike(child)
                told += child.rest()
                assert child.process.exitcode in (0, -signal.SIGKILL)
            if (fell := self.check(location, told)) != TOO_LATE:
                return fell
            self.seconds, self.too_late = self._time_the_steps(), self.too_late + 1
        raise AssertionError(f"none of {ATTEMPTS} blows fell during the work")

    def check(self, location, told):
        """Returns where the blow fell."""
        if on_postgres(location):  # the server may still be committing what the dead writer sent
            others = "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
            wait_for(lambda: not sql(location, f"{others} AND backend_type = 'client backend'"))
        if isinstance(told[-1], str):
            assert told.pop() in ("outcome-is-unknown", "book-is-unreachable")
        acknowledged = told[-1]
        with in_miniature(self.kind), Book.open(location) as book:
            found = substance(book)
            assert found in self.after, "part of a step is in the book"
            assert found in self.after[acknowledged : acknowledged + 2], "an acknowledged step is lost"
            assert verify(book).findings == []
            for step in range(STEPS):
                take(self.kind, step, book, location, self.folder)
            assert substance(book) == self.after[-1], "the retry gave another book"
            assert verify(book).findings == []
        if acknowledged == STEPS:
            return TOO_LATE
        return BEFORE if found == self.after[acknowledged] else BETWEEN
