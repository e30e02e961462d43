"""The state from entry 1, beside a stock `eventsourcing` aggregate that replays the same movements."""

from collections.abc import Iterator
from itertools import islice
from urllib.parse import urlsplit
from uuid import UUID

from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event

from ledger import Book, History
from ledger.postings import postings_of
from ledger.state import State
from scripts.benchmarks.books import contributions
from scripts.benchmarks.measuring import Bench, agree


class Fund(Aggregate):
    """As little as an aggregate can do: it checks nothing, and only adds."""

    def __init__(self) -> None:
        self.balances: dict[str, int] = {}

    @event("Moved")
    def move(self, account: str, amount: int) -> None:
        self.balances[account] = self.balances.get(account, 0) + amount


def run(bench: Bench) -> None:
    for store, location in bench.fresh("aggregate").items():
        _compare(bench, store, Application[UUID](env=_settings(location)))
        bench.note("dfl rebuild", "s", bench.dfl("rebuild", "--book", bench.books[store]).seconds, store)


def _compare(bench: Bench, store: str, peer: Application[UUID]) -> None:
    fund = Fund()
    events = 0
    with Book.open(bench.books[store], read_only=True) as book:
        entries = _movements(book.history())
        while page := list(islice(entries, 5000)):
            for count, movements in page:
                events += count
                for movement in movements:
                    fund.move(*movement)
            peer.save(fund)
    for _ in range(bench.runs):
        seconds, state = bench.timed(lambda: _from_entry_1(bench.books[store]))
        bench.note("state from entry 1", "events/s", events / seconds, store)
        bench.note("state from entry 1", "s", seconds, store)
        replayed: Fund
        seconds, replayed = bench.timed(lambda: peer.repository.get(fund.id))
        bench.note("stock aggregate", "events/s", replayed.version / seconds, store)
        bench.note("stock aggregate", "s", seconds, store)
        agree("the aggregate", replayed.balances, contributions(state))
    peer.close()


def _from_entry_1(location: str) -> State:
    with Book.open(location, read_only=True) as book:
        return book.history(use_snapshots=False).state


def _movements(history: History) -> Iterator[tuple[int, list[tuple[str, int]]]]:
    """For each entry, how many events it has, and what they move in members' contributions."""
    for entry in history.entries():
        own = (posting for posting in postings_of(entry.events) if posting.account[1] == "contribution")
        yield len(entry.events), [(":".join(posting.account[2:]), -posting.amount) for posting in own]


def _settings(location: str) -> dict[str, str]:
    url = urlsplit(location)
    if not url.scheme:
        return {"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": location}
    return {
        "PERSISTENCE_MODULE": "eventsourcing.postgres",
        "POSTGRES_DBNAME": url.path[1:],
        "POSTGRES_HOST": str(url.hostname),
        "POSTGRES_PORT": str(url.port),
        "POSTGRES_USER": str(url.username),
        "POSTGRES_PASSWORD": str(url.password),
    }
