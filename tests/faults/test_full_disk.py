"""No room to write. Nothing is mounted: SQLite is given a page limit, or the process a limit on the size of a file."""

import errno
import os
import resource
import sqlite3
from functools import partial

import pytest

from ledger import Book
from ledger.store import snapshots
from tests.faults.crashes import payments
from tests.faults.processes import Child, command_line
from tests.support.books import record
from tests.support.postgres import PASSWORD
from tests.support.tampering import defaulted, lines_of, sql

PAY = ["contribute", "--member", "A", "--service", "commodity", "--amount", "5"]


@pytest.fixture
def book(tmp_path):
    return defaulted(tmp_path / "book.db")


@pytest.fixture
def journal(tmp_path):
    (file := tmp_path / "journal.csv").write_text(payments(0, 300))
    return file


def limited(size, *arguments):
    """The exit status and output of `dfl`, in a process that can write no file past `size` bytes."""
    with Child(command_line, arguments, partial(resource.setrlimit, resource.RLIMIT_FSIZE, (size, size))) as child:
        *said, status = child.rest()
    assert isinstance(status, int), said
    return status, " ".join(said)


def server_is_full_for(url, table):
    sql(
        url,
        f"""CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$
            BEGIN RAISE disk_full USING MESSAGE = 'could not extend file: No space left on device'; END $$;
        CREATE TRIGGER no_room AFTER INSERT ON {table} EXECUTE FUNCTION no_room()""",
    )


def test_an_import_that_fills_the_disk_records_nothing_and_can_be_sent_again(book, journal, dfl, monkeypatch):
    connect = sqlite3.connect
    [(pages,)] = sql(book, "PRAGMA page_count")
    before = lines_of(book)

    def cramped(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute(f"PRAGMA max_page_count = {pages + 2}")
        return connection

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", cramped)
        assert f"disk-is-full: there is no room to write to {book}" in dfl("import", journal, "-b", book, status=1).err
        assert "entry 21," in dfl("balances", "--book", book).out
    assert lines_of(book) == before
    dfl("import", journal, "--book", book)
    assert len(lines_of(book)) == 321
    dfl("verify", "--book", book)


@pytest.mark.parametrize("size", [0, 40_000, 120_000])
def test_a_write_that_is_cut_short_records_nothing(book, journal, dfl, size):
    before = lines_of(book)
    status, said = limited(size, "import", journal, "--book", book)
    assert status == 1 and book in said and "may be full" in said
    assert lines_of(book) == before
    dfl("import", journal, "--book", book)
    dfl("verify", "--book", book)


@pytest.mark.parametrize("size", [0, 40_000, 70_000])
def test_a_book_that_could_not_be_opened_for_lack_of_room_can_be_opened_later(tmp_path, dfl, size):
    call = ["init", "--book", tmp_path / "book.db", "--rulebook", "nasdaq"]
    status, said = limited(size, *call)
    assert status == 1 and "may be full" in said
    dfl(*call)
    dfl("verify", "--book", tmp_path / "book.db")


def test_an_export_that_is_cut_short_leaves_the_earlier_one(postgres, tmp_path, dfl):
    url = defaulted(postgres.new_database())
    export = tmp_path / "fund.zip"
    dfl("export", export, "--book", url)
    earlier = export.read_bytes()
    for size in (0, len(earlier) // 2, len(earlier) - 1):
        status, said = limited(size, "export", export, "--book", url, "--overwrite")
        assert (status, said) == (
            1,
            f"refused: file-cannot-be-used: {export} cannot be used: {os.strerror(errno.EFBIG)}",
        )
        assert (list(tmp_path.iterdir()), export.read_bytes()) == ([export], earlier)


def test_an_export_whose_bytes_find_no_room_at_the_last_leaves_no_file(book, tmp_path, dfl, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    (folder := tmp_path / "exports").mkdir()
    assert "No space left on device" in dfl("export", folder / "fund.zip", "--book", book, status=1).err
    assert list(folder.iterdir()) == []


def test_a_postgresql_server_without_room_says_so(postgres, dfl):
    server_is_full_for(url := defaulted(postgres.new_database()), "dfl_index")
    said = dfl(*PAY, "--book", url, status=1).err
    assert "disk-is-full" in said and "No space left" in said and PASSWORD not in said
    assert len(lines_of(url)) == 21


def test_no_room_for_a_snapshot_on_postgresql_does_not_unsay_the_entry(postgres, monkeypatch, caplog):
    server_is_full_for(url := defaulted(postgres.new_database()), "dfl_snapshots")
    monkeypatch.setattr(snapshots, "EVERY", 2)
    with Book.open(url) as book:
        assert record(book, payments(0, 1)).recorded
    assert "a snapshot was not saved: disk-is-full" in caplog.text
    assert len(lines_of(url)) == 22
