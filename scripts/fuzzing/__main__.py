"""Gives each reader damaged files. A reader must answer with a result or a named refusal, in bounded time and memory.

A file that makes one fail is kept in tests/reading/fuzzed, where the tests try it from then on.
"""

import argparse
import random
import resource
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from hashlib import sha256
from pathlib import Path

from scripts.fuzzing.damage import damaged
from scripts.fuzzing.readers import READERS, check

KEPT = Path(__file__).parents[2] / "tests" / "reading" / "fuzzed"
FEWEST = 3  # files for each reader, however short the time
MEMORY = 2**30
SECONDS_A_FILE = 5  # of processor time


class TooSlow(BaseException):
    """Not an Exception, so that no reader takes it for a damaged file."""


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/fuzz", description=__doc__)
    parser.add_argument("--seconds", type=float, default=300, help="in all; default: 300")
    parser.add_argument("--seed", type=int, default=random.randrange(10**6), help="default: a random one")
    parser.add_argument("--readers", nargs="+", choices=READERS, default=[*READERS], help="default: all")
    parser.add_argument("--keep", type=Path, default=KEPT, help="the folder for what is found")
    given = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    signal.signal(signal.SIGPROF, _interrupt)
    print(f"seed {given.seed}", flush=True)
    failures = 0
    for reader in given.readers:
        tally = fuzz(reader, random.Random(given.seed), given.seconds / len(given.readers), given.keep)
        counts = ", ".join(f"{tally[outcome]:,} {outcome}" for outcome in ("read", "refused", "failed"))
        print(f"{reader}: {tally.total():,} files; {counts}", flush=True)
        failures += tally["failed"]
    return 1 if failures else 0


def fuzz(reader: str, chance: random.Random, seconds: float, keep: Path) -> Counter[str]:
    """Of the files that fail at one line of code, only the first is kept."""
    samples = READERS[reader].samples()
    tally: Counter[str] = Counter()
    places: set[str] = set()
    end = time.monotonic() + seconds
    with tempfile.TemporaryDirectory(prefix="dfl-fuzz-") as folder:
        path = Path(folder, "day")
        while tally.total() < FEWEST or time.monotonic() < end:
            data = damaged(chance.choice(samples), chance)
            path.write_bytes(data)
            try:
                tally["read" if _check_in_time(reader, path) else "refused"] += 1
            except (Exception, TooSlow) as error:
                tally["failed"] += 1
                place = _place(error)
                if place not in places:
                    places.add(place)
                    kept = keep / f"{reader}-{sha256(data).hexdigest()[:8]}"
                    keep.mkdir(parents=True, exist_ok=True)
                    kept.write_bytes(data)
                    print(f"{kept}: {place}: {str(error)[:200]!a}", flush=True)
    return tally


def _check_in_time(reader: str, path: Path) -> bool:
    signal.setitimer(signal.ITIMER_PROF, SECONDS_A_FILE)
    try:
        return check(reader, path)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def _interrupt(*_: object) -> None:
    raise TooSlow


def _place(error: BaseException) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} at {Path(frame.filename).name}:{frame.lineno}"


if __name__ == "__main__":
    sys.exit(main())
