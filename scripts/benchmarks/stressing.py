"""`dfl stress` on every pair of the 200 members, with losses that reach the fund in all three services."""

import csv
from math import comb

from ledger import Book
from ledger.money import to_decimal
from scripts.benchmarks.measuring import Bench
from scripts.benchmarks.seeded import JUNIOR, LAST, MEMBERS, SIZES


def run(bench: Bench) -> None:
    """The database is read only once, for the state, so one store stands for both."""
    losses, location = bench.folder / "losses.csv", next(iter(bench.books.values()))
    with Book.open(location, read_only=True) as book, losses.open("w", newline="") as file:
        state, writer = book.history().state, csv.writer(file)
        writer.writerow(("member", "service", "amount"))
        for a in state.accounts.values():
            if a.party in state.members and a.party not in state.defaults:
                # Beyond its own money and the junior capital, so that each defaulter is shared among all survivors.
                loss = a.cash + 100 * JUNIOR * SIZES[a.service] + a.required
                writer.writerow((a.party, a.service, to_decimal(loss, a.currency)))
    done = bench.dfl("stress", losses, "--pairs", "--book", location, "--as-of", LAST)
    if f"Pairs run: {comb(MEMBERS, 2):,}" not in done.output:
        raise SystemExit("dfl stress did not run every pair")
    bench.note("stress, all pairs", "s", done.seconds)
