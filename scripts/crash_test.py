"""Many crash rounds, on books and a PostgreSQL server of its own. It stops at the first round that fails."""

import argparse
import random
import sys
import tempfile
import time
from collections import Counter
from itertools import cycle, islice

from tests.faults.crashes import BEFORE, BETWEEN, CARELESS, KINDS, Rounds
from tests.support.postgres import Server


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/crash-test", description=__doc__)
    parser.add_argument("--rounds", type=int, default=1000, help="default: 1000")
    parser.add_argument("--seed", type=int, default=random.randrange(10**6), help="default: a random one")
    given = parser.parse_args()
    started = time.monotonic()
    chance = random.Random(given.seed)
    tally = dict[str, Counter[str]]()
    print(f"seed {given.seed}", flush=True)
    # The server's wait for the disk is most of the time between a commit and its answer.
    with tempfile.TemporaryDirectory(prefix="dfl-crash-") as folder, Server(*CARELESS, "fsync = on") as server:
        every = []
        blows = []
        for kind in KINDS:
            on_sqlite = Rounds(kind, folder)
            on_postgres = Rounds(kind, folder, server)
            every += [on_sqlite, on_postgres]
            blows += 2 * [("`kill -9`, on SQLite", kind, on_sqlite.kill_the_writer)]
            blows += 2 * [("`kill -9`, on PostgreSQL", kind, on_postgres.kill_the_writer)]
            blows += [("PostgreSQL stopped in immediate mode", kind, on_postgres.stop_the_server)]
        for number, (name, kind, blow) in enumerate(islice(cycle(blows), given.rounds), 1):
            try:
                tally.setdefault(name, Counter())[blow(chance)] += 1
            except BaseException:
                print(f"round {number} failed: {name}; {kind}", file=sys.stderr)
                raise
            if number % 100 == 0:
                print(f"{number} rounds passed", flush=True)
    print(f"\n| Blow | Rounds | {BEFORE} | {BETWEEN} |\n|---|---|---|---|")
    for name, fell in tally.items():
        print(f"| {name} | {fell.total():,} | {fell[BEFORE]:,} | {fell[BETWEEN]:,} |")
    print(f"\nAll {given.rounds:,} rounds passed, in {(time.monotonic() - started) / 60:.1f} minutes.")
    print(f"Another {sum(each.too_late for each in every):,} blows fell after the last step, and passed too.")


if __name__ == "__main__":
    main()
