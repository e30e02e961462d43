"""Reads, parses and hashes every entry of a book, with nothing of the ledger's. It prints the last hash."""

import json
import sqlite3
import sys
from collections.abc import Iterator
from hashlib import sha256

ROWS = "SELECT state FROM dfl_entries ORDER BY originator_version"


def stored(location: str) -> Iterator[tuple[bytes]]:
    if "://" not in location:
        yield from sqlite3.connect(location).execute(ROWS)
        return
    import psycopg

    with psycopg.connect(location) as connection, connection.cursor("entries", binary=True) as cursor:
        cursor.itersize = 1000
        yield from cursor.execute(ROWS)


def main() -> None:
    previous = "0" * 64
    for (raw,) in stored(sys.argv[1]):
        if json.loads(raw)["prev"] != previous:
            sys.exit("the chain is broken")
        previous = sha256(raw).hexdigest()
    print(previous)


if __name__ == "__main__":
    main()
