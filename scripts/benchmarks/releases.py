"""Compares the speed of single appends with that of another release. The two take turns on one server and disk."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median
from typing import NamedTuple

from scripts.benchmarks.clocks import Stopwatch
from tests.support.postgres import Server

APPENDER = Path(__file__).with_name("appender.py")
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
def _appender(python: str, location: str, watch: Stopwatch, *, is_this_tree: bool) -> Iterator[Appender]:
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "DFL_"))}
    if is_this_tree:
        environment["PYTHONPATH"] = str(APPENDER.parents[2])
    command = [python, "-P", str(APPENDER), location]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment) as child:
        appender = Appender(child, watch)
        appender.take_turn()  # to warm up
        yield appender


def _compare(python: str, locations: list[str], watch: Stopwatch, turns: int) -> None:
    with ExitStack() as stack:
        other = stack.enter_context(_appender(python, locations[0], watch, is_this_tree=False))
        this = stack.enter_context(_appender(sys.executable, locations[1], watch, is_this_tree=True))
        pairs = [(other.take_turn(), this.take_turn()) for _ in range(turns)]
    spent = []
    for name, taken in zip(("the other", "this one"), zip(*pairs, strict=True), strict=True):
        mean = TurnTaken(*(1000 * sum(column) / turns / APPENDS for column in zip(*taken, strict=True)))
        spent.append(mean.client + mean.server)
        print(f"  {name:<10} {mean.elapsed:.2f} ms elapsed; CPU: client {mean.client:.2f}, server {mean.server:.2f}")
    elapsed = median(theirs.elapsed / ours.elapsed for theirs, ours in pairs)
    print(f"  speed over the other's: {elapsed:.2f} by elapsed time, {spent[0] / spent[1]:.2f} by CPU time")


def main() -> None:
    parser = argparse.ArgumentParser("scripts/compare-appends", description=__doc__)
    parser.add_argument("python", help="the Python of an environment in which the other release is installed")
    parser.add_argument("--turns", type=int, default=40, metavar="N", help=f"of {APPENDS} appends each")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="dfl-benchmark-") as folder:
        print("SQLite")
        _compare(asked.python, [f"{folder}/other.db", f"{folder}/this.db"], Stopwatch(), asked.turns)
    with Server() as server:
        print("PostgreSQL")
        watch = Stopwatch(cpu=True, server=server.process_id())
        _compare(asked.python, [server.new_database(), server.new_database()], watch, asked.turns)


if __name__ == "__main__":
    main()
