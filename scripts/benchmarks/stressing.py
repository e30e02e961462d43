"""`dfl stress` on every pair of the 200 members, with losses that reach the fund in all three services."""

import csv
import json
from math import comb
from pathlib import Path

from ledger import Book
from ledger.money import to_decimal
from scripts.benchmarks.measuring import Bench
from scripts.benchmarks.seeded import JUNIOR, LAST, MEMBERS, SIZES


def run(bench: Bench) -> None:
    """The database is read only once, for the state, so one store stands for both. The releases must agree."""
    store = next(iter(bench.books))
    losses = bench.folder / "losses.csv"
    _write_losses(bench.books[store], losses)
    answers = []
    for each in bench.both():
        for _ in range(each.runs):
            done = each.dfl("stress", losses, "--pairs", "--book", each.books[store], "--as-of", LAST, "-f", "json")
            each.note("stress, all pairs", "s", done.seconds)
        if f"Pairs run: {comb(MEMBERS, 2):,}" not in done.output:
            raise SystemExit("dfl stress did not take every pair")
        answers.append(json.loads(done.output)["rows"])
    if answers[0] != answers[-1]:
        raise SystemExit("dfl stress does not give the answer that release 1 gives")


def _write_losses(location: str, path: Path) -> None:
    """Each is beyond the member's own money and the junior capital, so that it is shared among all survivors."""
    with Book.open(location, read_only=True) as book, path.open("w", newline="") as file:
        state = book.history().state
        writer = csv.writer(file)
        writer.writerow(("member", "service", "amount"))
        for account in state.accounts.values():
            if account.party in state.members and account.party not in state.defaults:
                loss = account.cash + 100 * JUNIOR * SIZES[account.service] + account.required
                writer.writerow((account.party, account.service, to_decimal(loss, account.currency)))
