"""Builds the seeded books, runs each job on them, and prints the tables of docs/engineering/performance.md."""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from scripts.benchmarks import (
    auditing,
    balances,
    crowding,
    importing,
    paging,
    rebuilding,
    recording,
    stressing,
    viewing,
)
from scripts.benchmarks.books import POSTGRESQL, SQLITE, Shelf
from scripts.benchmarks.clocks import Stopwatch
from scripts.benchmarks.measuring import Bench
from scripts.benchmarks.report import Figures, report
from scripts.children import unwind_when_stopped
from tests.support.postgres import Server


def _each(job: Callable[[Bench], None], benches: list[Bench]) -> None:
    for bench in benches:
        job(bench)


# The machine's speed wanders, so a job that compares the sizes gets them all, and has them take turns.
JOBS: dict[str, Callable[[list[Bench]], None]] = {
    "balances": balances.run,
    "views": viewing.run,
    "pages": paging.run,
    "crowd": lambda benches: crowding.run(benches[-1]),
    "rebuild": partial(_each, rebuilding.run),
    "audit": auditing.run,
    "stress": lambda benches: stressing.run(benches[-1]),
    "import": partial(_each, importing.run),
    "record": recording.run,
}
STORES = [SQLITE, POSTGRESQL]
SMALLEST = 20_000  # the members and the defaults alone take most of that


def _asked() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/benchmark", description=__doc__)
    parser.add_argument("--entries", nargs="+", type=int, default=[100_000, 1_000_000], metavar="N")
    parser.add_argument("--stores", nargs="+", choices=STORES, default=STORES)
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=list(JOBS))
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the books and peers there, for later runs")
    parser.add_argument("--under", type=Path, metavar="FOLDER", help="for other files; default: the temporary folder")
    parser.add_argument("--alone", action="store_true", help="leave out release 1")
    parser.add_argument("--turns", type=int, default=7, metavar="N", help="how often to repeat a measurement")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, PostgreSQL's included; needs Linux")
    asked = parser.parse_args()
    if asked.turns < 1:
        parser.error("--turns is at least 1")
    if asked.cpu and sys.platform != "linux":
        parser.error("--cpu needs Linux; leave it out to count elapsed time")
    if min(asked.entries) < SMALLEST:
        parser.error(f"a book has at least {SMALLEST:,} entries")
    if "balances" in asked.jobs and not shutil.which("ledger"):
        parser.error("the job balances needs the program ledger; install it, or choose others with --jobs")
    return asked


def main() -> None:
    asked = _asked()
    unwind_when_stopped()
    figures = Figures()
    sizes = sorted(set(asked.entries))
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="dfl-benchmark-", dir=asked.under)))
        server = stack.enter_context(Server()) if POSTGRESQL in asked.stores else None
        shelf = Shelf((asked.keep or scratch / "books").resolve(), asked.stores, server)
        watch = Stopwatch(asked.cpu, server.process_id() if server else None)
        benches = [
            Bench(size, scratch, shelf, figures, watch, asked.turns, with_first=not asked.alone) for size in sizes
        ]
        for job in (run for name, run in JOBS.items() if name in asked.jobs):
            job(benches)
    print(report(figures, sizes, asked.stores))


if __name__ == "__main__":
    main()
