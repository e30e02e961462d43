"""Reaching a book: connection settings, files that are none, and readers who may not write."""

import os
import pwd
import shutil
import sqlite3
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from ledger import Book
from ledger.commands.defaults import Realise
from tests.support.postgres import PASSWORD
from tests.support.tampering import defaulted, refused, sql

pytestmark = pytest.mark.usefixtures("frequent_snapshots")

READS = [
    ["balances", "--as-of", "2025-03-05"],
    ["obligations", "--as-of", "2025-03-05", "--known-entry", "21"],
    ["diff", "--as-of", "2025-03-05", "--from-known-entry", "21"],
    ["statement", "--as-of", "2025-03-05", "--member", "B"],
    ["log", "--as-of", "2025-03-05"],
    ["verify"],
    ["request-replenishment", "--service", "commodity", "--at", "2025-03-05", "--dry-run"],
]


def read_everything(dfl, book, export):
    dfl("export", export, "--book", book, "--overwrite")
    return [export.read_bytes(), *(dfl(*call, "--book", book).out for call in READS)]


@contextmanager
def unprivileged():
    """No file is read-only to root."""
    root = os.geteuid() == 0
    if root:
        os.setresuid(*[pwd.getpwnam("nobody").pw_uid] * 2, 0)
    try:
        yield
    finally:
        if root:
            os.setresuid(0, 0, 0)


@pytest.mark.parametrize("folder_mode", [0o555, 0o777])
def test_a_read_only_file_gives_every_answer_and_is_left_alone(dfl, folder_mode):
    top = Path(tempfile.mkdtemp())
    folder = top / "archive"
    try:
        folder.mkdir()
        book = Path(defaulted(folder / "book.db", late=True))
        expected = read_everything(dfl, book, top / "first.zip")
        for path, mode in ((book, 0o444), (folder, folder_mode), (top, 0o777)):
            path.chmod(mode)
        with unprivileged():
            assert read_everything(dfl, book, top / "second.zip") == expected
            assert "book-is-read-only" in dfl("set-rate", "--currency", "SEK", "--rate", "11", "-b", book, status=1).err
        assert list(folder.iterdir()) == [book]
    finally:
        folder.chmod(0o755)
        shutil.rmtree(top)


def test_a_select_only_role_gives_every_answer(postgres, dfl, tmp_path):
    owner = defaulted(postgres.new_database(), late=True)
    sql(owner, f"CREATE ROLE auditor LOGIN PASSWORD '{PASSWORD}'; GRANT SELECT ON dfl_entries TO auditor")
    reader = owner.replace("//dfl:", "//auditor:")
    export = tmp_path / "book.zip"
    expected = read_everything(dfl, owner, export)
    assert dfl(*READS[0], "--book", reader).out == expected[1]  # the entries alone are enough
    dfl("verify", "--book", reader)
    sql(owner, "GRANT SELECT ON ALL TABLES IN SCHEMA public TO auditor")
    assert read_everything(dfl, reader, export) == expected
    for call in (["set-rate", "--currency", "SEK", "--rate", "11"], ["rebuild"]):
        assert "book-is-read-only" in dfl(*call, "--book", reader, status=1).err


def test_a_book_opened_for_reading_records_nothing(tmp_path):
    with Book.open(defaulted(tmp_path / "book.db"), read_only=True) as book, refused("book-is-read-only"):
        book.record(Realise())


def test_sslmode_and_the_usual_variables_are_honoured(postgres, dfl, monkeypatch):
    url = defaulted(postgres.new_database())
    assert "SSL" in dfl("balances", "--book", url.replace("=disable", "=require"), status=1).err
    database = url.split("/")[-1].split("?")[0]
    usual = {"HOST": "127.0.0.1", "PORT": postgres.port, "USER": "dfl", "PASSWORD": PASSWORD, "DATABASE": database}
    for name, value in usual.items():
        monkeypatch.setenv(f"PG{name}", str(value))
    assert "entry 21," in dfl("balances", "--book", "postgresql://").out
    monkeypatch.setenv("PGSSLMODE", "require")
    assert "book-is-unreachable" in dfl("balances", "--book", "postgresql://", status=1).err


def test_a_failed_connection_names_its_cause_and_no_password(postgres, dfl):
    wrong = dfl("balances", "--book", postgres.url(password="not-the-word"), status=1).err
    assert "sign-in-was-refused" in wrong and "not-the-word" not in wrong
    absent = dfl("balances", "--book", postgres.url("nowhere"), status=1).err
    assert '"nowhere" does not exist' in absent and PASSWORD not in absent


def test_another_file_is_neither_read_nor_taken_over(tmp_path):
    (text := tmp_path / "notes.db").write_text("not a database, but long enough to have a header " * 9)
    sql(other := str(tmp_path / "other.db"), "CREATE TABLE theirs (x)")
    for path in (text, other):
        with refused("file-is-no-book"):
            Book.create(path, "nasdaq")
    with refused("file-is-no-book"):
        Book.open(text)


def test_a_book_that_another_program_holds_is_refused_in_time(tmp_path, monkeypatch, dfl):
    monkeypatch.setattr("ledger.store.sqlite.LOCK_SECONDS", 0.05)
    with closing(sqlite3.connect(path := defaulted(tmp_path / "book.db"))) as other:
        other.execute("BEGIN IMMEDIATE")
        assert "book-is-locked" in dfl("set-rate", "--currency", "SEK", "--rate", "11", "-b", path, status=1).err
        assert "entry 21," in dfl("balances", "--book", path).out
