"""Puts small faults into the money, waterfall and recovery rules, one at a time.

It fails if one goes unnoticed that scripts/mutation/harmless.toml does not account for.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from scripts.mutation.mutants import Mutant, mutants_of
from scripts.mutation.summary import GROUPS, summarise

ROOT = Path(__file__).resolve().parents[2]
TREE = ("ledger", "projections", "interfaces", "tests", "scripts")
RULES = [path for paths in GROUPS.values() for path in paths]
TESTS = ["tests/rules", "tests/test_cases.py", "tests/views"]


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/mutate", description=__doc__)
    parser.add_argument("rules", nargs="*", default=RULES, help="files or folders to mutate")
    parser.add_argument("--tests", nargs="+", default=TESTS, help=f"default: {' '.join(TESTS)}")
    parser.add_argument(
        "--keep", type=Path, help="a file of verdicts; mutants that it has as killed are not tried again"
    )
    parser.add_argument("--in-copy", action="store_true", help=argparse.SUPPRESS)
    return parser.parse_args()


def in_a_copy(given: argparse.Namespace) -> int:
    memory = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None
    with tempfile.TemporaryDirectory(prefix="dfl-mutate-", dir=memory) as copy:
        for folder in TREE:
            shutil.copytree(ROOT / folder, Path(copy, folder), ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "pyproject.toml", copy)
        keep = ["--keep", str(given.keep.resolve())] if given.keep else []
        command = [sys.executable, "-m", "scripts.mutation", *sys.argv[1:], *keep, "--in-copy"]
        Path(copy, "tmp").mkdir()
        environment = {**os.environ, "TMPDIR": f"{copy}/tmp", "PYTHONHASHSEED": "0"}
        return subprocess.run(command, cwd=copy, env=environment, check=False).returncode


def mutate(given: argparse.Namespace) -> int:
    import pytest

    from scripts.mutation.trial import Trial, Verdict

    started = time.monotonic()
    files = [
        file for path in map(Path, given.rules) for file in (sorted(path.rglob("*.py")) if path.is_dir() else [path])
    ]
    mutants = [mutant for file in files for mutant in mutants_of(file)]
    verdicts = dict(map(json.loads, given.keep.read_text().splitlines())) if given.keep and given.keep.exists() else {}
    untried = [mutant for mutant in mutants if verdicts.get(mutant.name) != "killed"]
    print(f"{len(mutants)} mutants, {len(untried)} to try", flush=True)

    def report(mutant: Mutant, verdict: Verdict) -> None:
        verdicts[mutant.name] = verdict.name.lower()
        if given.keep:
            with given.keep.open("a") as file:
                print(json.dumps([mutant.name, verdicts[mutant.name]]), file=file)
        if (number := untried.index(mutant) + 1) % 100 == 0:
            print(f"{number} tried", flush=True)

    arguments = [*given.tests, "-k", "not postgres", "-qq", "--capture=no", "--assert=plain", "-p", "no:cacheprovider"]
    if status := pytest.main(arguments, plugins=[Trial(untried, report)]):
        return status
    minutes = (time.monotonic() - started) / 60
    processor = sum(os.times()[:4]) / 60
    print(f"{len(untried):,} mutants tried in {minutes:.1f} minutes, {processor:.1f} of them on a processor.\n")
    return 0 if summarise(mutants, verdicts) else 1


if __name__ == "__main__":
    given = options()
    sys.exit(mutate(given) if given.in_copy else in_a_copy(given))
