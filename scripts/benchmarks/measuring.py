"""Timing whole processes and calls, and keeping the figures."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeVar

from scripts.benchmarks.clocks import Stopwatch

T = TypeVar("T")
DFL = Path(sys.executable).with_name("dfl")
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
    """The books of one size. `fresh` gives each store's new, empty location for a name."""

    size: int
    folder: Path
    fresh: Callable[[str], dict[str, str]]
    figures: dict[Key, list[float]]
    watch: Stopwatch
    turns: int  # how often each measurement is repeated
    books: dict[str, str] = field(default_factory=dict)

    @property
    def runs(self) -> int:
        """How often to repeat what takes the whole book."""
        return min(3, self.turns) if self.size > 200_000 else self.turns

    def process(self, *command: object) -> Process:
        """The time and peak memory of a program, from its start to its end. It must succeed."""
        words = list(map(str, command))
        environment = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "DFL_"))}
        before = self.watch.servers_share()
        with tempfile.NamedTemporaryFile("r") as figures:
            launched = [sys.executable, "-S", "-c", _LAUNCHER, figures.name, *words]
            done = subprocess.run(launched, capture_output=True, text=True, env=environment)
            if done.returncode:
                raise SystemExit(f"{Path(words[0]).name} {words[1]} failed: {done.stdout[-2000:]}{done.stderr[-2000:]}")
            elapsed, spent, peak = map(float, figures.read().split())
        seconds = spent + self.watch.servers_share() - before if self.watch.cpu else elapsed
        return Process(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6, done.stdout)

    def dfl(self, *arguments: object) -> Process:
        return self.process(DFL, *arguments)

    def timed(self, call: Callable[[], T]) -> tuple[float, T]:
        start = self.watch.now()
        result = call()
        return self.watch.now() - start, result

    def note_process(self, name: str, done: Process, store: str = "") -> None:
        self.note(name, "s", done.seconds, store)
        self.note(name, "MB", done.megabytes, store)

    def note(self, name: str, unit: str, value: float, store: str = "") -> None:
        """The figure is the median of all that are noted under its name."""
        self.figures.setdefault(Key(name, unit, self.size, store), []).append(value)
        print(f"{self.size:>9,} {store:<10} {name}: {value:,.3f} {unit}", file=sys.stderr, flush=True)
