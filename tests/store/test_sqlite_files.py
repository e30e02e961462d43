"""A SQLite book as a file: on a share, restored from a copy, and copied after its writer has closed it."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest

from ledger import Book
from ledger.commands.contributions import Contribute
from ledger.store import sqlite_paths
from ledger.store.sqlite_paths import is_on_a_share, uri_of
from tests.support.tampering import defaulted, lines_of, refused, sql

PAYMENT = Contribute(member="A", service="commodity", amount=1)


@pytest.fixture
def restored(tmp_path):
    copy = tmp_path / "copy.db"
    sql(defaulted(tmp_path / "book.db"), "VACUUM INTO ?", (str(copy),))
    assert sql(copy, "PRAGMA journal_mode") == [("delete",)]
    return copy


@pytest.mark.parametrize(
    ("path", "uri", "shared"),
    [
        (r"C:\Books\fund 1.db", "file:///C:/Books/fund%201.db", False),
        (r"\\?\C:\Books\fund.db", "file:///C:/Books/fund.db", False),
        (r"\\files\treasury\fund#1.db", "file:////files/treasury/fund%231.db", True),
        (r"\\?\UNC\files\treasury\fund.db", "file:////files/treasury/fund.db", True),
    ],
)
def test_a_windows_path_becomes_a_uri_without_a_host(path, uri, shared):
    assert (uri_of(PureWindowsPath(path)), is_on_a_share(PureWindowsPath(path))) == (uri, shared)


def test_sqlite_takes_the_uri_of_a_share(tmp_path):
    """Two slashes before a path lead to the same file here, so the first folder can stand for the server."""
    share = PureWindowsPath(f"/{defaulted(tmp_path / 'book.db')}")
    assert is_on_a_share(share)
    with closing(sqlite3.connect(f"{uri_of(share)}?mode=rw", uri=True)) as connection:
        assert connection.execute("SELECT count(*) FROM dfl_entries").fetchall() == [(21,)]


def test_a_file_may_have_any_name(tmp_path):
    book = tmp_path / "Łódź 100% ?mode=memory#.db"
    assert len(lines_of(defaulted(book))) == 21
    assert list(tmp_path.iterdir()) == [book]


def test_a_book_on_a_share_comes_with_a_warning_and_is_given_no_write_ahead_log(tmp_path, monkeypatch, caplog):
    share = tmp_path.resolve() / "our share"
    (share / "local").mkdir(parents=True)
    point = str(share).replace(" ", "\\040")
    mounts = tmp_path / "mounts"
    mounts.write_text(f"/dev/a / ext4 rw 0 0\n//files/t {point} cifs rw 0 0\n/dev/b {point}/local xfs rw 0 0\n")
    monkeypatch.setattr(sqlite_paths, "MOUNTS", mounts)
    assert sql(defaulted(share / "local" / "book.db"), "PRAGMA journal_mode") == [("wal",)]
    assert caplog.text == ""
    assert sql(defaulted(share / "book.db"), "PRAGMA journal_mode") == [("delete",)]
    assert "on a network share, where SQLite's write-ahead log (WAL) is unsafe" in caplog.text


def test_in_a_restored_copy_a_reader_holds_up_no_writer(restored, monkeypatch):
    monkeypatch.setattr("ledger.store.sqlite.LOCK_SECONDS", 0.05)
    with Book.open(restored) as book, closing(sqlite3.connect(restored)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT count(*) FROM dfl_entries").fetchall()
        assert book.record(PAYMENT).last == 22
    assert sql(restored, "PRAGMA journal_mode") == [("wal",)]


def test_reading_a_restored_copy_changes_no_byte_of_it(restored, dfl, tmp_path):
    before = restored.read_bytes()
    for call in (["balances"], ["verify"], ["export", tmp_path / "fund.zip"]):
        dfl(*call, "--book", restored)
    assert restored.read_bytes() == before


def test_a_writer_leaves_the_file_whole_though_others_still_have_it_open(tmp_path):
    path = defaulted(tmp_path / "book.db")
    with Book.open(path, read_only=True):
        with Book.open(path) as writer:
            writer.record(PAYMENT)
        assert Path(f"{path}-wal").exists()
        assert len(lines_of(shutil.copy(path, tmp_path / "copy.db"))) == 22


def test_a_writer_that_cannot_make_the_file_whole_says_so(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("ledger.store.sqlite.LOCK_SECONDS", 0.05)
    path = defaulted(tmp_path / "book.db")
    with closing(sqlite3.connect(path)) as reader, Book.open(path) as writer:
        reader.execute("BEGIN")
        reader.execute("SELECT count(*) FROM dfl_entries").fetchall()
        writer.record(PAYMENT)
    assert f"the latest entries may be only in {path}-wal" in caplog.text


def test_a_sqlite_that_is_too_old_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 22, 0))
    with refused("database-is-unsuitable", "needs 3.24 or later"):
        Book.create(tmp_path / "book.db", "nasdaq")
    assert list(tmp_path.iterdir()) == []
