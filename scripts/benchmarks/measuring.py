"""Timing whole processes and calls, and keeping the figures."""

import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TypeVar

from scripts.benchmarks.books import Shelf
from scripts.benchmarks.clocks import Stopwatch
from scripts.benchmarks.releases import OF_FIRST, THIS, Release, first_release
from scripts.children import run_to_end

T = TypeVar("T")
# A child starts with its parent's peak memory as its own, so a small process stands between the two.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as file:
    print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=file)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Process(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def agree(peer: str, theirs: dict[str, int], ours: dict[str, int]) -> None:
    theirs, ours = ({key: value for key, value in each.items() if value} for each in (theirs, ours))
    if theirs != ours or not ours:
        apart = sorted(key for key in {*theirs, *ours} if theirs.get(key) != ours.get(key))
        raise SystemExit(f"the balances of {peer} are not ours: {apart[:5]}")


class Key(NamedTuple):
    """`store` is empty for a figure that involves no database."""

    name: str
    unit: str
    size: int
    store: str


@dataclass
class Bench:
    """One release with its books of one size. `first` is the same for release 1, so a job times either alike:

    for each in bench.both():
        each.note_process("verify", each.dfl("verify", "--book", each.books[store]), store)
    """

    size: int
    scratch: Path  # for files that last as long as the run
    shelf: Shelf
    figures: dict[Key, list[float]]
    watch: Stopwatch
    turns: int  # how often each measurement is repeated
    release: Release = THIS
    with_first: bool = True  # whether `both` includes release 1

    @cached_property
    def folder(self) -> Path:
        folder = self.scratch / str(self.size) / self.release.name
        folder.mkdir(parents=True)
        return folder

    @cached_property
    def books(self) -> dict[str, str]:
        """The seeded book in each store. A later run may use it again, so whoever records takes a `copy`."""
        return self.shelf.seeded(self.release, self.size)

    @cached_property
    def first(self) -> "Bench":
        return replace(self, release=first_release(self.shelf.kept))

    def both(self) -> list["Bench"]:
        return [self, self.first] if self.with_first else [self]

    def fresh(self, name: str) -> dict[str, str]:
        """For each store, a new and empty location."""
        return {store: self.shelf.empty(store, self.folder / f"{name}.db") for store in self.shelf.stores}

    def copy(self, store: str, name: str) -> str:
        """A copy of the seeded book, to record in."""
        return self.shelf.copy(self.books[store], self.folder / f"{name}.db")

    @property
    def runs(self) -> int:
        """How often to repeat what takes the whole book."""
        return min(3, self.turns) if self.size > 200_000 else self.turns

    def process(self, *command: object) -> Process:
        """The time and peak memory of a program, from its start to its end. It must succeed."""
        before = self.watch.servers_share()
        with tempfile.NamedTemporaryFile("r") as figures:
            launched = [sys.executable, "-S", "-c", _LAUNCHER, figures.name, *command]
            way_on = f"It was {Path(str(command[0])).name} {command[1]}."
            output = run_to_end(launched, self.release.environment, way_on=way_on)
            elapsed, spent, peak = map(float, figures.read().split())
        seconds = spent + self.watch.servers_share() - before if self.watch.cpu else elapsed
        return Process(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6, output)

    def dfl(self, *arguments: object) -> Process:
        return self.process(self.release.dfl, *arguments)

    def timed(self, call: Callable[[], T]) -> tuple[float, T]:
        start = self.watch.now()
        result = call()
        return self.watch.now() - start, result

    def note_process(self, name: str, done: Process, store: str = "") -> None:
        self.note(name, "s", done.seconds, store)
        self.note(name, "MB", done.megabytes, store)

    def note(self, name: str, unit: str, value: float, store: str = "") -> None:
        """The figure is the median of all that are noted under its name."""
        name += "" if self.release is THIS else OF_FIRST
        self.figures.setdefault(Key(name, unit, self.size, store), []).append(value)
        print(f"{self.size:>9,} {store:<10} {name}: {value:,.3f} {unit}", file=sys.stderr, flush=True)

    def note_least(self, name: str, unit: str, value: float, store: str = "") -> None:
        """As `note`, for a figure of this release alone that is the least of all."""
        self.note(name, unit, value, store)
        noted = self.figures[Key(name, unit, self.size, store)]
        noted[:] = [min(noted)]
