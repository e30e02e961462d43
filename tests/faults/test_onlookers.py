"""A user who may only read a SQLite book, while another user writes it."""

import os
import pwd
import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest
from eventsourcing.sqlite import SQLiteCursor

from ledger import Book, Refusal
from ledger.commands.contributions import Contribute
from projections import view
from tests.faults.processes import FORKS, Child
from tests.support.tampering import defaulted, sql

PAYMENT = Contribute(member="C", service="commodity", amount=1)
HELD = 5_000_000  # by C at entry 21, after the default


@pytest.fixture(params=[0o755, 0o777], ids=["closed folder", "open folder"])
def book(request):
    """Not under pytest's folder, which no other user can enter."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(request.param)
        yield Path(defaulted(Path(folder, "book.db")))


def held_by_c(history):
    return sum(row.held for row in view("balances", history, member="C").rows)


def look_on(tell, book, orders):
    """Answers each order with the last entry and what C holds. It can be told to pause in the middle of a read."""
    with Book.open(book.with_name("warm.db"), read_only=True) as warm:  # the other user may not read our modules
        held_by_c(warm.history())
    if os.geteuid() == 0:
        nobody = pwd.getpwnam("nobody")
        os.setgroups([])
        os.setgid(nobody.pw_gid)
        os.setuid(nobody.pw_uid)
    close = SQLiteCursor.__exit__

    def pause(*arguments):
        SQLiteCursor.__exit__ = close
        tell("paused")
        orders.recv()
        close(*arguments)

    with Book.open(book, read_only=True) as opened:
        tell("open")
        while order := orders.recv():
            if order == "pause":
                SQLiteCursor.__exit__ = pause
            try:
                history = opened.history()
                tell((history.entry, held_by_c(history)))
            except Refusal as refusal:
                tell(str(refusal))


@contextmanager
def onlooker(book):
    """A function that passes on an order, and one that waits for the answer."""
    warm = Path(shutil.copy(book, book.with_name("warm.db")))
    orders, ordering = FORKS.Pipe(duplex=False)
    book.chmod(0o444)  # which makes an onlooker of the same user too, where the tests do not run as root
    with Child(look_on, book, orders) as child:
        assert child.hear() == "open"
        book.chmod(0o644)
        warm.unlink()
        yield ordering.send, child.hear


def pay(book):
    with Book.open(book) as writer:
        return writer.record(PAYMENT).last


def test_each_answer_is_current_as_writers_come_and_go(book):
    with onlooker(book) as (order, hear):

        def answer():
            order("look")
            return hear()

        assert answer() == (21, HELD)
        pay(book)
        assert answer() == (22, HELD + 1)
        with Book.open(book) as writer:
            writer.record(PAYMENT)
            assert answer() == (23, HELD + 2)
        pay(book)
        assert answer() == (24, HELD + 3)
    assert list(book.parent.iterdir()) == [book]


def test_a_read_that_a_writer_overtakes_is_made_again(book):
    with onlooker(book) as (order, hear):
        order("pause")
        assert hear() == "paused"
        pay(book)
        order("go on")
        assert hear() == (22, HELD + 1)
        assert pay(book) == 23


def test_no_answer_is_stale_or_damaged_while_writers_race_it(book):
    with onlooker(book) as (order, hear):
        last = 21
        for _ in range(20):
            for _ in range(4):
                order("look")
            before = last
            last = pay(book)
            for _ in range(4):
                assert hear() in {(entry, HELD + entry - 21) for entry in (before, last)}
    assert {file.stat().st_uid for file in book.parent.iterdir()} == {os.geteuid()}


def test_a_reader_with_an_index_of_its_own_sees_later_entries(location):
    sql(defaulted(location), "DELETE FROM dfl_index WHERE number > 20")
    with Book.open(location, read_only=True) as reader:
        pay(location)
        assert reader.record(PAYMENT, dry_run=True).last == 23
        pay(location)
        assert (reader.history().entry, held_by_c(reader.history())) == (23, HELD + 2)
