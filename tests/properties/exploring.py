"""Tries new seeded histories for a given time, and keeps the journal and the error of each that fails."""

import argparse
import sys
import time
import traceback
from pathlib import Path
from random import SystemRandom

from tests.properties.crossings import Crossings
from tests.properties.endings import Endings
from tests.properties.histories import HOUSES
from tests.properties.late_money import LateMoney
from tests.properties.test_histories import REACHED, follow

KINDS = [*REACHED, *((rulebook, kind) for rulebook in HOUSES for kind in (Crossings, Endings, LateMoney) * 2)]


def explore(minutes, seed, folder):
    """Returns how many histories were tried, and how many failed."""
    end = time.monotonic() + minutes * 60
    failed = 0
    tried = 0
    while time.monotonic() < end:
        rulebook, kind = KINDS[tried % len(KINDS)]
        try:
            follow(rulebook, kind, seed + tried)
        except Exception as error:
            failed += 1
            folder.mkdir(exist_ok=True)
            file = folder / f"{rulebook}-{kind.__name__}-{seed + tried}.csv"
            file.write_text(error.__notes__[-1] + "\n", encoding="utf-8")
            file.with_suffix(".txt").write_text(f"{error}\n", encoding="utf-8")
            print(f"{file}: {traceback.extract_tb(error.__traceback__)[-1].name}: {error!r:.300}", flush=True)
        tried += 1
    return tried, failed


if __name__ == "__main__":
    parser = argparse.ArgumentParser("scripts/explore", description=__doc__)
    parser.add_argument("minutes", type=float)
    parser.add_argument(
        "--seed", type=int, default=SystemRandom().randrange(10**9), help="The first; random by default"
    )
    parser.add_argument("--into", type=Path, default=Path("found"), help="The folder for failing journals")
    options = parser.parse_args()
    tried, failed = explore(options.minutes, options.seed, options.into)
    print(f"{tried:,} histories from seed {options.seed}; {failed:,} failed.")
    sys.exit(bool(failed))
