"""A long file is staged on disk, and is recorded or refused exactly as it would be from memory."""

import errno
import json
import random
import shutil
import tempfile
from contextlib import nullcontext
from datetime import UTC, datetime
from functools import partial

import pytest

from interfaces.files.journal import read_with_sources
from ledger import Book
from ledger.store import snapshots
from ledger.store.spools import Spool
from projections.verification import verify
from tests.support.books import FUND, record
from tests.support.spooling import as_if_long
from tests.support.tampering import lines_of

HEAD = "at,command,member,service,amount,ref,target,reason,until"


def business(month="03"):
    """Out of order, with rows that are alike, and with dates that can be read only once a day is past the 12th."""
    chance = random.Random(1)
    rows = []
    for number in range(40):
        day = f"{chance.randrange(5, 20):02}/{month}/2025"
        member = chance.choice("ABCE")
        ref = f"p-{month}-{number}" if number % 2 else ""
        rows += [
            f"{day} 09:00,contribute,{member},commodity,{chance.randrange(1, 4)}000.50,{ref}",
            f"{day} 18:00,record-margin,{member},commodity,{chance.randrange(1, 3)}000000",
        ]
    return rows


DEFAULT = [
    "2025-03-21T09:00,declare-default,D",
    "2025-03-21T10:00,record-loss,D,commodity,60000000",
    "2025-03-21T11:00,realise",
]
UNDONE = [
    "2025-03-22T09:00,void,,,,,p-03-1,a mistake",
    "2025-03-22T09:00,return-payment,,,,,p-03-3,recalled",
]
WRONG = [
    "2025-03-22T09:00,contribute,Z,commodity,1",
    "2025-03-22T09:00,contribute,A,commodity,one",
    "2025-03-22T09:00,contribute,A,commodity,7,p-03-5",
    "2025-03-22T09:00,contribute,A,commodity,7,P-03-7",
    "2999-01-01T09:00,contribute,A,commodity,7",
]
VOID = ["2025-03-25T09:00,void,,,,,p-03-9,a mistake"]
CLOSE = ["2025-03-24T09:00,close-period,,,,,,,2025-03-10"]
WHOLE = [*DEFAULT, *business(), *UNDONE, *business()[2:40:4]]
# Each step is a file, the options of its import, and the refusal that it meets.
STORIES = {
    "sorting, doubles, warnings, a void and a return": [(WHOLE, "--dry-run", ""), (WHOLE, "", ""), (WHOLE, "", "")],
    "bad rows": [([*business(), *WRONG], "", "row 82: member-is-unknown")],
    "repeats": [
        (business(), "", ""),
        (VOID, "", ""),
        ([*business(), *DEFAULT], "", "row 20: repeat-is-ambiguous"),
        ([*business(), *DEFAULT], "--repeats anew", ""),
    ],
    "restating": [(DEFAULT, "", ""), (business("02"), "", "restatement-is-needed"), (business("02"), "--restate", "")],
    "a closed period": [(CLOSE, "", ""), (business(), "", "period-is-closed")],
}


def written(folder, rows):
    file = folder / "journal.csv"
    file.write_text("".join(f"{row}{',' * (HEAD.count(',') - row.count(','))}\n" for row in [HEAD, *rows]))
    return file


@pytest.fixture(autouse=True)
def frequent_snapshots(monkeypatch):
    monkeypatch.setattr(snapshots, "EVERY", 50)


@pytest.mark.parametrize("story", STORIES)
def test_the_receipts_and_the_entries_are_the_same(fund, dfl, tmp_path, monkeypatch, story):
    fund.close()
    now = datetime.now(UTC)
    monkeypatch.setattr(Book, "open", partial(Book.open, clock=lambda: now))
    told = []
    for name, staging in (("short.db", nullcontext), ("long.db", as_if_long)):
        book = shutil.copy(fund.name, tmp_path / name)
        said = []
        for rows, options, refusal in STORIES[story]:
            arguments = (written(tmp_path, rows), "--book", book, "--format", "json", *options.split())
            with staging():
                said.append(dfl("import", *arguments, status=int(bool(refusal))))
            assert refusal in said[-1].out + said[-1].err
            assert refusal or said[-1].out == json.dumps(json.loads(said[-1].out), indent=2) + "\n"
        with Book.open(book) as opened:
            told.append((said, lines_of(book), snapshots.keys(opened.log)))
    assert told[0] == told[1]


def test_if_another_writer_comes_first_all_is_decided_again(location, tmp_path):
    def compete(done, total):
        if done == total and other.log.head().number == 18:
            record(other, "at,command,member,service,amount\n2025-03-23T09:00,contribute,A,commodity,1")

    with Book.create(location, "nasdaq") as book, Book.open(location) as other, as_if_long():
        record(book, FUND)
        rows, _ = read_with_sources(written(tmp_path, business()), book.zone)
        receipt = book.record_all(rows, actor="test", progress=compete)
        assert isinstance(receipt.entries, Spool)
        assert [entry.raw for entry in receipt.entries] == [entry.raw for entry in book.log.entries(19, 99)]
        assert verify(book).ok


def test_nothing_is_recorded_if_the_temporary_file_fails(fund, dfl, tmp_path, monkeypatch):
    def full(**_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile, "TemporaryFile", full)
    with as_if_long():
        said = dfl("import", written(tmp_path, business()), "--book", fund.name, status=1)
    assert "temporary-file-has-failed" in said.err
    assert fund.history().entry == 18
