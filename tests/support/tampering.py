"""What someone with a database prompt or a zip tool can do to a book, without going through the product."""

import json
import sqlite3
import zipfile
from contextlib import closing, contextmanager
from hashlib import sha256

import psycopg
import pytest

from ledger import Book, Refusal
from tests.support.books import FUND, record

# Entries 19 to 21. After D's 6m and the junior 20m, the fund bears 40m: A 20m, B 10m, C 5m and E 5m.
DEFAULT = """
at,command,member,service,amount,ref
2025-03-03T10:00,declare-default,D,,,declared
2025-03-04T15:00,record-loss,D,commodity,66000000,loss
2025-03-04T16:00,realise,,,,realised
"""
# With it A and B hold 40m each, so they bear 16m each, and C and E 4m.
LATE = """
at,command,member,service,amount,ref
2025-02-20T09:00,contribute,B,commodity,20000000,late
"""


def defaulted(location, *, late=False):
    """A closed book of 21 entries; with `late`, entry 22 is backdated and entry 23 restates entry 21."""
    with Book.create(location, "nasdaq", actor="test") as book:
        record(book, FUND)
        record(book, DEFAULT)
        if late:
            record(book, LATE, restate=True)
    return str(location)


@contextmanager
def refused(name, match=None):
    with pytest.raises(Refusal, match=match) as caught:
        yield
    assert caught.value.name == name, caught.value


def on_postgres(location):
    return str(location).startswith("postgresql://")


def sql(location, statement, *rows):
    """Run a statement once, or once for each row of parameters."""
    if on_postgres(location):
        connection = psycopg.connect(location, autocommit=True)
        statement = statement.replace("?", "%s")
    else:
        connection = sqlite3.connect(location, isolation_level=None)
    with closing(connection):
        for row in rows or [()]:
            cursor = connection.execute(statement, row)
        return cursor.fetchall() if cursor.description else None


def lines_of(location):
    return [bytes(row[0]) for row in sql(location, "SELECT state FROM dfl_entries ORDER BY originator_version")]


def overwrite(location, lines):
    """Put these lines in place of the entries, numbered by their place. A line of None leaves a gap."""
    if on_postgres(location):
        sql(location, "DROP TRIGGER append_only ON dfl_entries; DROP TRIGGER in_sequence ON dfl_entries")
    else:
        for name in ("no_update", "no_delete", "in_sequence"):
            sql(location, f"DROP TRIGGER dfl_entries_{name}")
    sql(location, "DELETE FROM dfl_entries")
    insert = "INSERT INTO dfl_entries (originator_id, originator_version, topic, state) VALUES ('book', ?, 'entry', ?)"
    sql(location, insert, *((number, line) for number, line in enumerate(lines, 1) if line))


def rechained(entries):
    """Lines for these JSON objects, with every number and hash made good."""
    lines = []
    previous = "0" * 64
    for number, entry in enumerate(entries, 1):
        lines.append(json.dumps({**entry, "number": number, "prev": previous}, separators=(",", ":")).encode())
        previous = sha256(lines[-1]).hexdigest()
    return lines


def zipped(path, lines, promised=None):
    """An export of these lines, whose unsigned checkpoint is that of the lines `promised`."""
    promised = promised or lines
    book, last = (sha256(line).hexdigest() for line in (promised[0], promised[-1]))
    recorded = json.loads(promised[-1])["recorded"]
    checkpoint = {"format": 1, "book": book, "entry": len(promised), "hash": last, "recorded": recorded}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("entries.jsonl", b"".join(line + b"\n" for line in lines if line))
        archive.writestr("checkpoint.json", json.dumps(checkpoint))
    return path


def replacing(number, old, new):
    def change(lines):
        assert old in lines[number - 1]
        lines[number - 1] = lines[number - 1].replace(old, new, 1)
        return lines

    return change


def shift_a_cent(entry):
    """From A to B in the fund layer, in every place, so that the sums and the postings still agree."""
    [fund] = [event for event in entry["events"] if event["event"] == "layer-applied" and event["layer"] == "fund"]
    for share, cent in zip(fund["shares"], (-1, 1), strict=False):
        for figure in (share, *share["debits"]):
            figure["amount"] += cent


def first_finding(dfl, *arguments):
    report = json.loads(dfl("verify", *arguments, "--format", "json", status=1).out)
    assert not report["ok"]
    return report["findings"][0]
