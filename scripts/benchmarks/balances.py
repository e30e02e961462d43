"""Balances at random past instants, beside `ledger` on the exported journal."""

import csv
import random
from datetime import timedelta
from decimal import Decimal
from statistics import median

from scripts.benchmarks.books import evening
from scripts.benchmarks.measuring import Bench, agree, dfl, process
from scripts.benchmarks.seeded import FIRST, LAST

INSTANTS = 7
ACCOUNTS = "liabilities:contribution:"
SETTLED = timedelta(days=10)  # by then every late row for a day has been recorded


def run(bench: Bench) -> None:
    journal = bench.folder / "fund.journal"
    dfl("general-ledger", "--book", next(iter(bench.books.values())), "--output", journal)
    choose, times = random.Random(1), dict[tuple[str, str], list[float]]()
    span = (LAST - SETTLED - FIRST).days // INSTANTS
    for part in range(INSTANTS):  # one from each part of the ten years
        day = FIRST + timedelta(part * span + choose.randrange(span))
        report = ("balance", "--flat", "--no-total", "--end", day + timedelta(1), f"^{ACCOUNTS}")
        peer = process("ledger", "--args-only", "--file", journal, *report)
        times.setdefault(("ledger balance", ""), []).append(peer.seconds)
        lines = map(str.split, peer.output.splitlines())
        theirs = {account.removeprefix(ACCOUNTS): -_cents(amount) for amount, _, account in lines}
        ways = {"balances": (), "balances --known-at": ("--known-at", evening(day + SETTLED).isoformat())}
        for store, book in bench.books.items():
            for name, known in ways.items():
                question = ("balances", "--book", book, "--as-of", day, *known)
                rows = csv.DictReader(dfl(*question, "--format", "csv").output.splitlines())
                ours = {f"{r['service']}:{r['party']}": _cents(r["held"]) for r in rows if r["party"] != "HOUSE"}
                agree("ledger", theirs, ours)
                times.setdefault((name, store), []).append(dfl(*question).seconds)
    for (name, store), seconds in times.items():
        bench.note(name, "s", median(seconds), store)
    journal.unlink()


def _cents(amount: str) -> int:
    return int(Decimal(amount) * 100)
