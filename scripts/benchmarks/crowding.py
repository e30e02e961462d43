"""All the members at the console on the day of a default, on two servers, while the house records their payments.

The two patterns of arrival are judged apart. In the rush, every member asks for its first page in the same instant.
In the visit, every member comes within ten seconds and goes through four pages, reading each for 5 to 15 seconds.
"""

import random
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http import HTTPStatus
from http.client import HTTPException
from itertools import cycle
from statistics import median, quantiles
from typing import NamedTuple
from urllib.parse import urlencode

from interfaces.web.steps.payments import paying
from ledger import Book, parse_row
from scripts.benchmarks.builder import ACTOR
from scripts.benchmarks.consoles import Console, console
from scripts.benchmarks.default_day import DefaultDay, default_day
from scripts.benchmarks.measuring import Bench

ARRIVING = 10  # seconds
READING = (5, 15)  # seconds
PAYMENTS_APART = 1  # second


class Click(NamedTuple):
    """A page that is asked for so many seconds after the last one came."""

    pause: float
    address: str


class Wait(NamedTuple):
    """From opening the connection to the page's last byte."""

    seconds: float
    failed: bool


def run(bench: Bench) -> None:
    """It is about waiting, so it counts elapsed time even with `--cpu`. Of the stores, the last is used."""
    store = bench.shelf.stores[-1]
    day = default_day(bench.copy(store, "crowd"))
    tour = _tour(day)
    choose = random.Random(4)
    patterns = {
        "visit": [_visit(tour, choose) for _ in day.members],
        "rush": [[Click(0, tour[0])] for _ in day.members],
    }
    with console(day.book) as one, console(day.book) as other, _payments_recorded(day):
        for server in (one, other):  # the servers have been in use that morning
            _follow(server, day.sessions[day.members[0]], [Click(0, address) for address in tour])
        for pattern, clicks in patterns.items():
            before = _work_of(bench, one, other)
            waits = _all_at_once([one, other], day, clicks)
            _note(bench, store, pattern, waits)
            if bench.watch.cpu:
                spent = _work_of(bench, one, other) - before
                bench.note(f"{pattern}, CPU time for a page", "ms", 1000 * spent / len(waits), store)


def _work_of(bench: Bench, one: Console, other: Console) -> float:
    """The database's share is in both clocks, and counts once."""
    return bench.watch.of_server(one.process) + bench.watch.of_server(other.process) - bench.watch.servers_share()


def _tour(day: DefaultDay) -> list[str]:
    """A member's own position, the default, the working of its share, and what it has to pay."""
    default = urlencode({"defaulter": day.defaulter})
    return ["/", f"/default?{default}", f"/explain?{default}&subject=share", "/views/obligations?unsettled=true"]


def _visit(tour: list[str], choose: random.Random) -> list[Click]:
    first, *others = tour
    return [Click(choose.uniform(0, ARRIVING), first), *(Click(choose.uniform(*READING), each) for each in others)]


def _all_at_once(servers: list[Console], day: DefaultDay, clicks: list[list[Click]]) -> list[Wait]:
    """Every other member has the same server."""
    ready = threading.Barrier(len(day.members))

    def member(server: Console, name: str, own: list[Click]) -> list[Wait]:
        ready.wait()
        return _follow(server, day.sessions[name], own)

    members = ThreadPoolExecutor(len(day.members))
    try:
        return [wait for own in members.map(member, cycle(servers), day.members, clicks) for wait in own]
    finally:
        ready.abort()
        members.shutdown(wait=False)  # if the benchmark is being stopped, the servers must go first


def _follow(server: Console, session: str, clicks: list[Click]) -> list[Wait]:
    waits = []
    for click in clicks:
        time.sleep(click.pause)
        start = time.perf_counter()
        try:
            status = server.fetch(click.address, session).status
        except (OSError, HTTPException):
            return [*waits, Wait(time.perf_counter() - start, failed=True)]
        waits.append(Wait(time.perf_counter() - start, failed=status != HTTPStatus.OK))
    return waits


@contextmanager
def _payments_recorded(day: DefaultDay) -> Iterator[None]:
    """So the book moves on under the servers, as it would."""
    done = threading.Event()

    def record() -> None:
        with Book.open(day.book) as book:
            state = book.history().state
            owed = [each for own in state.obligations.values() for each in own.values() if each.outstanding]
            for each in owed:
                if done.wait(PAYMENTS_APART):
                    return
                book.record_all([parse_row(paying(state, each), book.zone)], actor=ACTOR)

    with ThreadPoolExecutor(1) as house:
        recording = house.submit(record)
        try:
            yield
        finally:
            done.set()
        recording.result()


def _note(bench: Bench, store: str, pattern: str, waits: list[Wait]) -> None:
    seconds = [wait.seconds for wait in waits]
    in_time = sum(wait.seconds <= 1 and not wait.failed for wait in waits)
    bench.note(f"{pattern}, pages within a second", "%", 100 * in_time / len(waits), store)
    bench.note(f"{pattern}, median", "s", median(seconds), store)
    bench.note(f"{pattern}, 95th percentile", "s", quantiles(seconds, n=20)[-1], store)
    bench.note(f"{pattern}, errors", "pages", sum(wait.failed for wait in waits), store)
