"""Keeping SQL tables up to date with a book."""

import signal
import sys
from contextlib import suppress
from typing import Annotated

import typer

from interfaces.cli.registry import AUDIT, BookOption, verb
from interfaces.cli.terminal import say
from ledger import Book


@verb("project", group=AUDIT, example="--book fund.db --into tables.db --follow")
def project(
    book: BookOption,
    into: Annotated[
        str, typer.Option(metavar="DATABASE", help="Where the tables are kept: a SQLite file or a postgresql:// URL")
    ],
    follow: Annotated[bool, typer.Option("--follow", help="Go on taking in new entries until it is stopped")] = False,
) -> None:
    """Keep SQL tables of entries, postings, obligations, shares and recoveries up to date. The book is only read."""
    from projections import sql

    with Book.open(book, read_only=True) as opened, sql.TrackedTables(into) as tables:
        projection = sql.StandardTables(tables, opened)

        def tell(taken: range) -> None:
            if len(taken) > 1:
                say(f"Added entries {taken[0]:,} to {taken[-1]:,} to {tables.name}.")
            elif taken:
                say(f"Added entry {taken[0]:,} to {tables.name}.")
            else:
                say(f"{tables.name} is up to date, at entry {taken.stop - 1:,}.")
            sys.stdout.flush()

        if not follow:
            tell(sql.catch_up(opened, projection))
            return
        # A service manager's stop is taken as Ctrl-C is: the transaction in hand is rolled back, and the files closed.
        earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            with suppress(KeyboardInterrupt):
                tell(sql.catch_up(opened, projection))
                sql.follow(opened, projection, tell=tell)
        finally:
            signal.signal(signal.SIGTERM, earlier)
