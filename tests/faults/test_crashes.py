"""A writer or its server dies. `scripts/crash-test` runs many more of the same rounds."""

import os
import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count, islice
from random import Random

import psycopg
import pytest

from ledger import Book
from ledger.store import log
from projections.verification import verify
from tests.faults.crashes import BEFORE, BETWEEN, CARELESS, KINDS, Rounds, payments, write
from tests.faults.processes import PATIENCE, Child, wait_for
from tests.support.books import record
from tests.support.postgres import Server
from tests.support.tampering import defaulted, lines_of, refused, sql


@pytest.fixture(scope="module")
def fragile():
    with Server(*CARELESS, "fsync = off") as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def server(request):
    return request.getfixturevalue("postgres") if request.param == "postgresql" else None


@pytest.mark.parametrize("kind", KINDS)
def test_a_writer_is_killed_at_a_random_moment(kind, server, tmp_path):
    rounds = Rounds(kind, tmp_path, server)
    random = Random(1)
    assert {rounds.kill_the_writer(random) for _ in range(2)} <= {BEFORE, BETWEEN}


def die_after_two_pages():
    pages = log.pages

    def cut_short(entries):
        yield from islice(pages(entries), 2)
        os.kill(os.getpid(), signal.SIGKILL)

    log.pages = cut_short


def test_a_writer_is_killed_between_the_pages_of_an_import(server, tmp_path):
    rounds = Rounds("import", tmp_path, server)
    with Child(write, rounds.kind, location := rounds.new_book(), tmp_path, die_after_two_pages) as child:
        assert (child.rest(), child.process.exitcode) == ([0], -signal.SIGKILL)
    assert rounds.check(location, [0]) == BEFORE


def die_at_statement(number):
    """Only those that write are counted."""
    connect = sqlite3.connect
    counted = []

    def seen(statement):
        if statement.lstrip().startswith(("INSERT", "COMMIT")) and statement not in counted[-1:]:
            counted.append(statement)
        if len(counted) == number:
            os.kill(os.getpid(), signal.SIGKILL)

    def watched(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(seen)
        return connection

    sqlite3.connect = watched


def test_a_writer_is_killed_before_each_statement_of_a_restatement(tmp_path):
    rounds = Rounds("restatement", tmp_path)
    outcomes = set()
    for number in count(1):
        with Child(write, rounds.kind, location := rounds.new_book(), tmp_path, partial(die_at_statement, number)) as c:
            told = c.rest()
            assert c.process.exitcode == -signal.SIGKILL
        if told[-1] > 0:
            break
        outcomes.add(rounds.check(location, told))
    assert outcomes == {BEFORE, BETWEEN}


@pytest.mark.parametrize("kind", ["command", "restatement"])
def test_postgresql_is_stopped_at_a_random_moment(kind, fragile, tmp_path):
    assert Rounds(kind, tmp_path, fragile).stop_the_server(Random(1)) in (BEFORE, BETWEEN)


@pytest.mark.parametrize("committed", [False, True])
def test_postgresql_stopped_mid_commit_leaves_the_outcome_unknown_and_a_retry_safe(committed, fragile, monkeypatch):
    """A lock holds the write before its commit; a synchronous replica that never comes holds it after."""
    monkeypatch.setattr("ledger.store.postgres.LOCK_SECONDS", PATIENCE)
    url = defaulted(fragile.new_database())
    if committed:
        sql(url, "ALTER SYSTEM SET synchronous_standby_names = 'absent'")
        fragile.stop()
        fragile.start()
        sql(url, "CHECKPOINT")  # it is the checkpointer that puts the setting in force
    with Book.open(url) as book, ThreadPoolExecutor(1) as pool:
        other = psycopg.connect(url, autocommit=True)
        try:
            if not committed:
                other.execute("BEGIN; LOCK TABLE dfl_entries IN EXCLUSIVE MODE")
            sent = pool.submit(record, book, payments(0, 3))
            wait_for(lambda: sql(url, "SELECT 1 FROM pg_stat_activity WHERE wait_event IN ('SyncRep', 'relation')"))
        finally:
            fragile.stop("immediate")
            other.close()
            (fragile.data / "postgresql.auto.conf").write_text("")
            fragile.start()
        with refused("outcome-is-unknown", "send it again"):
            sent.result()
        assert len(lines_of(url)) == (24 if committed else 21)
        assert len(record(book, payments(0, 3)).skipped) == (3 if committed else 0)
        assert len(lines_of(url)) == 24
        assert verify(book).findings == []
