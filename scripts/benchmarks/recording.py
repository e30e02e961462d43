"""One command on the long book: as a process, in a running process beside a bare commit, and backdated."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import UTC, datetime, time, timedelta
from decimal import Decimal
from itertools import count, product

import psycopg

from ledger import Book
from ledger.commands.contributions import Contribute
from ledger.store.database import is_url
from scripts.benchmarks.books import contributions
from scripts.benchmarks.builder import ACTOR
from scripts.benchmarks.measuring import Bench, agree
from scripts.benchmarks.seeded import LAST

ROUNDS = 4  # of appends, for each turn
APPENDS = 350  # in a round, so that three turns take in a snapshot
SERVICE = "commodity"
COMMANDS = {"one command": 0, "backdated by a week": 7}  # days before the last entry


def run(benches: list[Bench]) -> None:
    turns = benches[0].turns
    for store in benches[0].books:
        with ExitStack() as stack:
            copies = {bench.size: bench.copy(store, "recorded") for bench in benches}
            books = [(bench, stack.enter_context(Book.open(copies[bench.size]))) for bench in benches]
            before = [book.history().state for _, book in books]
            member = next(name for name in before[0].members if all(name not in s.defaults for s in before))
            for (name, days), run, bench in product(COMMANDS.items(), range(turns), benches):
                at = datetime.combine(LAST - timedelta(days), time(22), UTC).isoformat()
                payment = ("--member", member, "--service", SERVICE, "--amount", 1, "--ref", f"{days}-{run}")
                done = bench.dfl("contribute", *payment, "--at", at, "--book", copies[bench.size])
                bench.note(name, "s", done.seconds, store)
            for (bench, book), state in zip(books, before, strict=True):
                with _bare_commit(bench.fresh("bare")[store], book.log.entry(book.log.head().number).raw) as commit:
                    _appends(bench, store, book, member, commit)
                expected = contributions(state)
                expected[f"{SERVICE}:{member}"] += 100 * turns * (len(COMMANDS) + ROUNDS * APPENDS)
                agree("the payments", expected, contributions(book.history().state))


def _appends(bench: Bench, store: str, book: Book, member: str, commit: Callable[[], object]) -> None:
    """The two take turns, so that both meet the same disk."""
    refs = count()
    rounds = bench.turns * ROUNDS

    def append() -> None:
        command = Contribute(member=member, service=SERVICE, amount=Decimal(1))
        book.record(command, ref=f"append-{next(refs)}", actor=ACTOR)

    def seconds(write: Callable[[], object]) -> float:
        return bench.timed(lambda: [write() for _ in range(APPENDS)])[0]

    ours, theirs = zip(*((seconds(append), seconds(commit)) for _ in range(rounds)), strict=True)
    bench.note("durable append", "a second", rounds * APPENDS / sum(ours), store)
    bench.note("bare commit", "a second", rounds * APPENDS / sum(theirs), store)


@contextmanager
def _bare_commit(location: str, row: bytes) -> Iterator[Callable[[], object]]:
    """One row of an entry's size, as durable as an entry is."""
    if is_url(location):
        with psycopg.connect(location, autocommit=True) as server:
            server.execute("CREATE TABLE bare (number BIGSERIAL PRIMARY KEY, state BYTEA)")
            yield lambda: server.execute("INSERT INTO bare (state) VALUES (%b)", [row])
    else:
        with closing(sqlite3.connect(location, isolation_level=None)) as file:
            file.execute("PRAGMA journal_mode = WAL")
            file.execute("PRAGMA synchronous = FULL")
            file.execute("CREATE TABLE bare (number INTEGER PRIMARY KEY, state BLOB)")
            yield lambda: file.execute("INSERT INTO bare (state) VALUES (?)", [row])
