"""Many crash rounds, on books and a PostgreSQL server of its own. It stops at the first round that fails."""

import argparse
import random
import sys
import tempfile
import time
from collections import Counter
from itertools import cycle, islice

from tests.faults.crashes import CARELESS, KINDS, Rounds
from tests.support.postgres import Server


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/crash-test", description=__doc__)
    parser.add_argument("--rounds", type=int, default=1000, help="default: 1000")
    parser.add_argument("--seed", type=int, default=random.randrange(10**6), help="default: a random one")
    given, started = parser.parse_args(), time.monotonic()
    chance, tally = random.Random(given.seed), dict[str, Counter[str]]()
    print(f"seed {given.seed}", flush=True)
    with tempfile.TemporaryDirectory(prefix="dfl-crash-") as folder, Server(*CARELESS) as server:
        blows = []
        for kind in KINDS:
            on_sqlite, on_postgres = Rounds(kind, folder), Rounds(kind, folder, server)
            blows += 2 * [(f"kill -9, SQLite, {kind}", on_sqlite.kill_the_writer)]
            blows += 2 * [(f"kill -9, PostgreSQL, {kind}", on_postgres.kill_the_writer)]
            blows += [(f"PostgreSQL stopped, {kind}", on_postgres.stop_the_server)]
        for number, (name, blow) in enumerate(islice(cycle(blows), given.rounds), 1):
            try:
                tally.setdefault(name, Counter())[blow(chance)] += 1
            except BaseException:
                print(f"round {number} failed: {name}", file=sys.stderr)
                raise
            if number % 100 == 0:
                print(f"{number} rounds passed", flush=True)
    for name, outcomes in sorted(tally.items()):
        print(f"{name}: {', '.join(f'{count} {outcome}' for outcome, count in sorted(outcomes.items()))}")
    print(f"All {given.rounds:,} rounds passed, in {time.monotonic() - started:.0f} seconds.")


if __name__ == "__main__":
    main()
