"""The two ways of counting seconds: as they pass, or as the processors spend them."""

import os
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_TICKS = slice(11, 15)  # in /proc/PID/stat, after the name: user and system time, its own and its ended children's


@dataclass(frozen=True)
class Stopwatch:
    """With `cpu`, it leaves out all waiting, and adds the work of the PostgreSQL whose process id is `server`."""

    cpu: bool = False
    server: int | None = None

    def now(self) -> float:
        return time.process_time() + self.servers_share() if self.cpu else time.perf_counter()

    def of_server(self, process: int) -> float:
        """As `now`, for work that another process does."""
        return time.clock_gettime(_clock_of(process)) + self.servers_share() if self.cpu else time.perf_counter()

    def servers_share(self) -> float:
        return _family_seconds(self.server) if self.cpu and self.server else 0


def _clock_of(process: int) -> int:
    """Linux's name for a process's CPU clock, as `clock_getcpuclockid` gives it. It is far finer than the ticks."""
    return (~process << 3) | 2


def _family_seconds(parent: int) -> float:
    """A child's time passes to its parent when it ends, so the sum is taken again if one ends meanwhile."""
    listing = Path(f"/proc/{parent}/task/{parent}/children")
    while True:
        children = listing.read_text()
        with suppress(FileNotFoundError, ProcessLookupError):
            ticks = sum(_ticks(int(each)) for each in (parent, *children.split()))
            if listing.read_text() == children:
                return ticks / os.sysconf("SC_CLK_TCK")


def _ticks(process: int) -> int:
    after_name = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2]
    return sum(map(int, after_name.split()[_TICKS]))
