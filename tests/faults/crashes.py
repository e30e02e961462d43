"""Crash rounds. A writer works through steps, is cut off at a random moment, and the book is held against one
that took the same steps undisturbed.
"""

import io
import logging
import os
import signal
import time
from collections.abc import Callable
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from itertools import count, pairwise
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch
from zlib import crc32

from interfaces.cli import run
from ledger import Book, StoreFault
from ledger.store import log, snapshots, writing
from ledger.store.opening import rebuild
from projections.verification import verify
from tests.faults.processes import PATIENCE, Child, wait_for
from tests.support.books import FUND, first_revision_book, record
from tests.support.spooling import as_if_long
from tests.support.tampering import DEFAULT, on_postgres, sql

# This server would acknowledge a commit that it has not written, unless the ledger asks otherwise.
CARELESS = ("synchronous_commit = off", "wal_writer_delay = 10s")
BEFORE = "Before a commit"
BETWEEN = "Between a commit and its answer"
TOO_LATE = "After the last step"
ATTEMPTS = 50  # at striking during the work
STEPS = 4


def payments(step, rows, month="03"):
    lines = (f"2025-{month}-{10 + step}T09:00,contribute,{'ABCE'[n % 4]},commodity,{1000 + n}" for n in range(rows))
    return "\n".join(["at,command,member,service,amount", *lines])


def dfl(*arguments, location):
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as said:
        if run([*map(str, arguments), "--book", location]):
            raise StoreFault(*said.getvalue().split("refused: ", 1)[1].split(": ", 1))


def recording(journal):
    return lambda book, location, folder: record(book, journal, restate=True)


def importing(journal):
    def step(book, location, folder):
        (file := Path(folder, "journal.csv")).write_text(journal)
        dfl("import", file, location=location)

    return step


def rebuilding(book, location, folder):
    rebuild(book.log)


def upgrading(book, location, folder):
    dfl("upgrade", "--restate", "--ref", "upgrade", location=location)


def instructing(member, day):
    def step(book, location, folder):
        options = ("--kind", "collections", "--member", member, "--ref", member, "--at", day, "--yes")
        dfl("payment-file", payment_file(location, folder, member), *options, location=location)

    return step


def payment_file(location, folder, member):
    return Path(folder, f"{crc32(location.encode())}-{member}.xml")


MANDATES = """
at,command,member,service,currency,iban,bic,mandate,creditor_id
2025-03-05T09:00,set-bank-account,HOUSE,,EUR,SE4550000000058398257466,ESSESESS,,SE00ZZZ5560000000
2025-03-05T09:00,set-bank-account,B,,EUR,DE89370400440532013000,COBADEFF,B-1,
2025-03-05T09:00,set-bank-account,C,,EUR,NL91ABNA0417164300,ABNANL2A,C-1,
2025-03-05T09:00,request-replenishment,,commodity,,,,,
"""
PAID = "at,command,member,service,amount,ref\n2025-03-07T09:00,contribute,B,commodity,1000000,paid"
RETURNED = "at,command,target,reason\n2025-03-10T09:00,return-payment,paid,recalled"
# Revision 2 fences a payment that replaces a draw although no notice has called it, so the upgrade restates this.
UNASKED = "at,command,member,service,amount\n2025-03-05T09:00,contribute,B,commodity,1000000"


class Kind(NamedTuple):
    """A writer's steps, on a book that holds a default of March and then `journal`."""

    steps: list
    snapshots_every: int = 1000
    restates: bool = False
    journal: str = ""
    opening: Callable = Book.create


# February's rows change the default of March.
KINDS = {
    "command": Kind([recording(payments(step, 1)) for step in range(STEPS)]),
    "import": Kind([importing(payments(step, 40)) for step in range(STEPS)]),
    "restatement": Kind([recording(payments(step, 2, "02")) for step in range(STEPS)], 10, restates=True),
    "snapshot": Kind([recording(payments(0, 6)), recording(payments(1, 6)), rebuilding, recording(payments(2, 6))], 2),
    "payment": Kind(
        [instructing("B", "2025-03-06"), instructing("C", "2025-03-06"), recording(PAID), recording(RETURNED)],
        journal=MANDATES,
    ),
    "upgrade": Kind(
        [recording(payments(0, 2)), upgrading, recording(payments(1, 2, "02")), rebuilding],
        10,
        restates=True,
        journal=UNASKED,
        opening=first_revision_book,
    ),
}


def take(kind, step, book, location, folder):
    KINDS[kind].steps[step](book, location, folder)


@contextmanager
def in_miniature(kind):
    """Snapshots come often, and an import of 40 rows is staged and written as a large one is, page by page."""
    with (
        patch.object(snapshots, "EVERY", KINDS[kind].snapshots_every),
        patch.object(log, "PAGE", 20),
        patch.object(writing, "WRITTEN", 10),
        as_if_long(),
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
    """Every entry, without who recorded it and when. An upgrade takes effect when it is recorded."""
    return [
        (each.number, each.ref, each.ref == "upgrade" or each.at, each.replaces, each.data["command"], each.events)
        for each in book.log.chain()
    ]


class Rounds:
    """Rounds of one kind, each on a new book: in `folder`, or on `server` if there is one."""

    def __init__(self, kind, folder, server=None):
        self.kind = kind
        self.folder = folder
        self.server = server
        self._numbers = count()
        self.database = server and server.new_database()
        self.seconds = self._time_the_steps()
        self.too_late = 0
        location = self.new_book()
        self.after = []
        with in_miniature(kind), Book.open(location) as book:
            self.after.append(substance(book))
            for step in range(STEPS):
                take(kind, step, book, location, folder)
                self.after.append(substance(book))
        assert KINDS[kind].restates == any(replaces for _, _, _, replaces, *_ in self.after[-1])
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
        kind = KINDS[self.kind]
        with in_miniature(self.kind), kind.opening(location, "nasdaq", actor="test") as book:
            for journal in filter(None, (FUND, DEFAULT, kind.journal)):
                record(book, journal)
        return location

    def kill_the_writer(self, random):
        return self._round(random, lambda child: child.process.kill())

    def stop_the_server(self, random):
        pid_file = self.server.data / "postmaster.pid"

        def stop(child):
            # What pg_ctl's immediate mode sends, without its start-up time.
            os.kill(self.server.process_id(), signal.SIGQUIT)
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
            written = {member for member in "BC" if payment_file(location, self.folder, member).exists()}
            assert written <= {ref for _, ref, *_ in found}, "the bank has a file that the book does not know"
            for step in range(STEPS):
                take(self.kind, step, book, location, self.folder)
            assert substance(book) == self.after[-1], "the retry gave another book"
            assert verify(book).findings == []
        if acknowledged == STEPS:
            return TOO_LATE
        return BEFORE if found == self.after[acknowledged] else BETWEEN
