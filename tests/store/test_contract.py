"""What every store must do. Each test runs on SQLite and on PostgreSQL."""

import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from hashlib import sha256

import psycopg
import pytest
from freezegun import freeze_time

from ledger import Book, Row
from ledger.appending import plan
from ledger.store import log, snapshots
from projections import view
from projections.verification import verify
from tests.faults.processes import wait_for
from tests.support.books import FUND, pay, record, sums
from tests.support.tampering import LATE, defaulted, lines_of, on_postgres, overwrite, rechained, refused, sql

INSERT = "INTO dfl_entries (originator_id, originator_version, topic, state) VALUES (?, ?, 'entry', ?)"


def held(book, party="A", **when):
    return sum(row.held for row in view("balances", book.history(**when), member=party).rows)


@pytest.fixture
def book(location):
    with Book.create(location, "nasdaq", actor="test") as book:
        record(book, FUND)
        yield book


def test_each_entry_holds_the_hash_of_the_one_before(book, location):
    lines = lines_of(location)
    hashes = ["0" * 64, *(sha256(line).hexdigest() for line in lines)]
    assert [(json.loads(line)["number"], json.loads(line)["prev"]) for line in lines] == [*enumerate(hashes[:18], 1)]
    assert (book.history().entry, book.history().hash) == (18, hashes[18])
    assert book.history(known_entry=7).hash == hashes[7]


def test_an_entry_has_both_times_its_actor_and_its_reference(location):
    with Book.create(location, "nasdaq", clock=lambda: datetime(2025, 2, 4, tzinfo=UTC)) as opened:
        record(opened, FUND)
    with Book.open(location) as book:
        with freeze_time("2025-03-10 12:00:00"):
            book.record(pay(5), at="2025-03-01T10:00", ref="pay-1", actor="Åsa")
        with freeze_time("2025-03-09 08:00:00"):  # a clock that was set back
            book.record(pay(7), at="2025-03-02T10:00")
        first, second = map(json.loads, lines_of(location)[18:])
        assert [first[key] for key in ("at", "recorded", "actor", "ref")] == [
            *("2025-03-01T09:00:00Z", "2025-03-10T12:00:00Z", "Åsa", "pay-1")
        ]
        assert second["recorded"] == first["recorded"]
        assert held(book, as_of="2025-03-01") == 40_000_005
        assert held(book, known_at="2025-03-10T11:59:59Z") == 40_000_000
        assert held(book, known_at="2025-03-10T12:00:00Z") == 40_000_012
        with refused("book-did-not-exist-yet"):
            book.history(known_at="2025-02-03")
        with refused("knowledge-is-given-twice"):
            book.history(known_at="2025-03-10", known_entry=3)
        with refused("entry-is-unknown"):
            book.history(known_entry=21)
        with freeze_time("2025-03-11"), refused("time-is-in-the-future"):
            book.record(pay(1), at="2025-03-12")


def test_a_reference_makes_a_retry_safe(book):
    book.record(pay(100), at="2025-03-01", ref="pay-1")
    again = book.record(pay("100.00"), at="2025-03-01", ref="pay-1")
    assert (again.entries, again.skipped[0].entry) == ([], 19)
    for amount, at in ((101, "2025-03-01"), (100, "2025-03-02")):
        with refused("reference-is-taken"):
            book.record(pay(amount), at=at, ref="pay-1")
    assert len(record(book, FUND).skipped) == 17
    twins = [Row(pay(1), "2025-03-03")] * 2
    assert [len(book.record_all(twins).entries) for _ in range(2)] == [2, 0]
    assert held(book) == 40_000_102


def test_a_batch_is_recorded_whole_or_not_at_all(book, location, monkeypatch):
    with refused("member-is-unknown"):
        book.record_all([Row(pay(1)), Row(pay(1, "nobody")), Row(pay(1))])
    # The database fails on the last row, in the last of several statements.
    monkeypatch.setattr("ledger.store.writing.WRITTEN", 2)
    sql(location, "CREATE UNIQUE INDEX trap ON dfl_index (verb) WHERE number IN (4, 23)")
    with refused("book-is-damaged"):
        book.record_all([Row(pay(n)) for n in range(1, 6)])
    assert (len(lines_of(location)), held(book)) == (18, 40_000_000)
    sql(location, "DROP INDEX trap")
    assert book.record_all([Row(pay(n)) for n in range(1, 6)]).last == 23


def test_writers_who_race_lose_nothing(book, location):
    def write(writer):
        with Book.open(location) as own:
            for n in range(5):
                own.record(pay(1), ref=f"{writer}-{n}")
                own.record(pay(1000), ref=f"shared-{n}")

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(write, range(3)))
    assert held(book) == 40_005_015
    assert verify(book).findings == []


def test_a_writer_that_always_comes_second_gives_up_and_says_why(fund, monkeypatch):
    monkeypatch.setattr("ledger.book.ATTEMPTS", 3)
    with Book.open(fund.name) as other, refused("book-is-locked", "other writers came first 3 times"):
        fund.record_all([Row(pay(1000))], progress=lambda *_: other.record(pay(1)))
    assert held(fund) == 40_000_003


def test_a_closed_book_records_nothing(book, location):
    book.close()
    with refused("book-is-unreachable", "it has been closed"):
        book.record(pay(1))
    assert len(lines_of(location)) == 18


def test_a_command_that_meets_a_bulk_import_halfway_waits_and_follows_it(postgres, monkeypatch):
    monkeypatch.setattr("ledger.store.writing.WRITTEN", 2)
    pages = log.pages
    racing = []
    url = postgres.new_database()
    waiting = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"

    def interrupted(entries):
        for page in pages(entries):
            yield page
            if not racing:
                book.log.head()  # once this is answered, the server has taken the page
                racing.append(pool.submit(other.record, pay(100)))
                wait_for(lambda: sql(url, waiting) == [(1,)])

    with Book.create(url, "nasdaq") as book, Book.open(url) as other, ThreadPoolExecutor(1) as pool:
        record(book, FUND)
        monkeypatch.setattr(log, "pages", interrupted)
        assert book.record_all([Row(pay(n)) for n in range(1, 6)]).last == 23
        assert (racing[0].result().last, held(book)) == (24, 40_000_115)


def test_the_database_itself_refuses_changes_and_gaps(book, location):
    before = lines_of(location)
    key = "originator_id, " * on_postgres(location) + "originator_version"
    attempts = [
        ("UPDATE dfl_entries SET topic = 'x' WHERE originator_version = 3", ()),
        ("DELETE FROM dfl_entries WHERE originator_version = 18", ()),
        ("DELETE FROM dfl_entries", ()),
        (f"INSERT {INSERT}", ("book", 20, b"{}")),
        (f"INSERT {INSERT}", ("book", 0, b"{}")),
        (f"INSERT {INSERT}", ("another", 1, b"{}")),
        (f"INSERT {INSERT} ON CONFLICT ({key}) DO UPDATE SET topic = 'x'", ("book", 3, b"")),
    ]
    if on_postgres(location):
        attempts += [
            ("TRUNCATE dfl_entries", ()),
            ("SET session_replication_role = replica; DELETE FROM dfl_entries", ()),
        ]
    else:
        by_rowid = INSERT.replace("originator_version", "rowid")
        attempts += [(f"INSERT OR REPLACE {INSERT}", ("book", 3, b"")), (f"REPLACE {by_rowid}", ("book", 3, b""))]
        attempts += [(f"INSERT {INSERT}", ("book", None, b""))]
    for statement, row in attempts:
        with pytest.raises((sqlite3.Error, psycopg.Error), match="append-only"):
            sql(location, statement, row)
    assert lines_of(location) == before


def test_a_book_from_a_newer_release_is_refused(book, location):
    entries = [json.loads(line) for line in lines_of(location)]
    overwrite(location, rechained([*entries[:-1], {**entries[-1], "format": 3}]))
    for read_only in (True, False):
        with refused("book-is-from-a-newer-release", "entry 18 was written by a later release"):
            Book.open(location, read_only=read_only)


def test_a_place_with_no_book_says_so_and_stays_empty(location, tmp_path, dfl):
    for call in (["balances"], ["verify"], ["rebuild"], ["realise"], ["export", tmp_path / "x.zip"]):
        assert "book-does-not-exist" in dfl(*call, "--book", location, status=1).err
    assert list(tmp_path.iterdir()) == []
    if on_postgres(location):
        assert sql(location, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'") == []


def test_a_book_is_opened_only_once(book, location):
    with refused("book-already-exists"):
        Book.create(location, "oslo")
    assert len(lines_of(location)) == 18


def test_an_entry_that_no_export_could_hold_is_refused(book, monkeypatch):
    monkeypatch.setattr(plan, "LONGEST", 100)
    with refused("entry-is-too-large"):
        book.record(pay(1))


def test_a_preview_that_no_longer_holds_records_nothing(location):
    with Book.open(defaulted(location)) as book:
        rows = [Row(pay(20_000_000, "B"), "2025-02-20T09:00", "late")]
        effect = book.record_all(rows, restate=True, dry_run=True).effect()
        book.record(pay(1000, "C"), at="2025-02-21", restate=True)
        with refused("effect-has-changed"):
            book.record_all(rows, restate=True, expecting=effect)
        effect = book.record_all(rows, restate=True, dry_run=True).effect()
        assert book.record_all(rows, restate=True, expecting=effect).recorded


@pytest.mark.parametrize(
    "loss",
    [
        ["DELETE FROM dfl_snapshots"],
        ["DELETE FROM dfl_index WHERE number > 21"],
        ["DROP TABLE dfl_index", "DROP TABLE dfl_snapshots"],
    ],
    ids=["snapshots", "end-of-index", "both-tables"],
)
def test_losing_what_is_disposable_changes_no_answer(location, loss, monkeypatch):
    monkeypatch.setattr(snapshots, "EVERY", 3)
    defaulted(location, late=True)

    def answers(**how):
        with Book.open(location, **how) as book:
            assert len(record(book, LATE, dry_run=True).skipped) == 1
            assert sums(book, "waterfall", "party", layer="fund")["B"] == 16_000_000
            return [view("balances", book.history("2025-03-05", known_entry=n)).content() for n in (9, 21, 22, 23)]

    before = answers()
    assert sql(location, "SELECT count(*) FROM dfl_snapshots") == [(8,)]
    for statement in loss:
        sql(location, statement)
    assert answers(read_only=True) == before
    assert answers() == before
    assert sql(location, "SELECT count(*) FROM dfl_index") == [(23,)]


def test_versions_of_an_entry_may_straddle_a_page(location, monkeypatch):
    with Book.open(defaulted(location, late=True)) as book:
        for size in range(1, 5):
            monkeypatch.setattr("ledger.store.log.PAGE", size)
            monkeypatch.setattr("ledger.store.ordering.ORDERED", size)
            assert [entry.number for entry in book.history().entries()] == [*range(1, 19), 22, 19, 20, 23]
