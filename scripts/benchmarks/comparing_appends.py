"""Compares the speed of single appends with release 1's. The two take turns on one server and disk."""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median
from typing import NamedTuple

from scripts.benchmarks.clocks import Stopwatch
from scripts.benchmarks.releases import THIS, Release, first_release
from scripts.children import started, unwind_when_stopped
from tests.support.postgres import Server

APPENDS = 50  # in a turn


class TurnTaken(NamedTuple):
    """Seconds: as they passed, and as the processors spent them."""

    elapsed: float
    client: float
    server: float


class Appender:
    """A process that runs one release."""

    def __init__(self, process: subprocess.Popen[str], watch: Stopwatch) -> None:
        self._process = process
        self._watch = watch

    def take_turn(self) -> TurnTaken:
        assert self._process.stdin and self._process.stdout
        served = self._watch.servers_share()
        start = time.perf_counter()
        print(APPENDS, file=self._process.stdin, flush=True)
        if not (answer := self._process.stdout.readline()):
            raise SystemExit("a release failed to append")
        return TurnTaken(time.perf_counter() - start, float(answer), self._watch.servers_share() - served)


@contextmanager
def _appender(release: Release, location: str, watch: Stopwatch) -> Iterator[Appender]:
    command = [*release.script("appender.py"), location]
    with started(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=release.environment) as child:
        appender = Appender(child, watch)
        appender.take_turn()  # to warm up
        yield appender


def _compare(first: Release, locations: list[str], watch: Stopwatch, turns: int) -> None:
    with ExitStack() as stack:
        other = stack.enter_context(_appender(first, locations[0], watch))
        this = stack.enter_context(_appender(THIS, locations[1], watch))
        pairs = [(other.take_turn(), this.take_turn()) for _ in range(turns)]
    spent = []
    for name, taken in zip(("release 1", "this one"), zip(*pairs, strict=True), strict=True):
        mean = TurnTaken(*(1000 * sum(column) / turns / APPENDS for column in zip(*taken, strict=True)))
        spent.append(mean.client + mean.server)
        print(f"  {name:<10} {mean.elapsed:.2f} ms elapsed; CPU: client {mean.client:.2f}, server {mean.server:.2f}")
    elapsed = median(theirs.elapsed / ours.elapsed for theirs, ours in pairs)
    print(f"  speed over release 1's: {elapsed:.2f} by elapsed time, {spent[0] / spent[1]:.2f} by CPU time")


def main() -> None:
    parser = argparse.ArgumentParser("scripts/compare-appends", description=__doc__)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep release 1 there, for later runs")
    parser.add_argument("--turns", type=int, default=40, metavar="N", help=f"of {APPENDS} appends each")
    asked = parser.parse_args()
    unwind_when_stopped()
    with tempfile.TemporaryDirectory(prefix="dfl-benchmark-") as folder, Server() as server:
        first = first_release((asked.keep or Path(folder)).resolve())
        print("SQLite")
        _compare(first, [f"{folder}/other.db", f"{folder}/this.db"], Stopwatch(), asked.turns)
        print("PostgreSQL")
        watch = Stopwatch(cpu=True, server=server.process_id())
        _compare(first, [server.new_database(), server.new_database()], watch, asked.turns)


if __name__ == "__main__":
    main()
