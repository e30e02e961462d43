"""Balances at random past instants, beside `ledger` on the exported journal."""

import csv
import random
from datetime import date, timedelta
from decimal import Decimal
from itertools import product

from scripts.benchmarks.measuring import Bench, agree
from scripts.benchmarks.seeded import FIRST, LAST, evening

JOURNAL = "fund.journal"
ACCOUNTS = "liabilities:contribution:"
SETTLED = timedelta(days=10)  # by then every late row for a day has been recorded


def run(benches: list[Bench]) -> None:
    for bench in benches:
        bench.dfl("general-ledger", "--book", next(iter(bench.books.values())), "--output", bench.folder / JOURNAL)
    choose = random.Random(1)
    turns = benches[0].turns
    span = (LAST - SETTLED - FIRST).days // turns
    for part in range(turns):  # one from each part of the ten years
        day = FIRST + timedelta(part * span + choose.randrange(span))
        for bench in benches:
            _compare(bench, day)


def _compare(bench: Bench, day: date) -> None:
    report = ("balance", "--flat", "--no-total", "--end", day + timedelta(1), f"^{ACCOUNTS}")
    peer = bench.process("ledger", "--args-only", "--file", bench.folder / JOURNAL, *report)
    bench.note("ledger balance", "s", peer.seconds)
    lines = map(str.split, peer.output.splitlines())
    theirs = {account.removeprefix(ACCOUNTS): -_cents(amount) for amount, _, account in lines}
    ways = {"balances": (), "balances --known-at": ("--known-at", evening(day + SETTLED).isoformat())}
    for store, (name, known), each in product(bench.books, ways.items(), bench.both()):
        question = ("balances", "--book", each.books[store], "--as-of", day, *known)
        each.note(name, "s", each.dfl(*question).seconds, store)
        rows = csv.DictReader(each.dfl(*question, "--format", "csv").output.splitlines())
        ours = {f"{r['service']}:{r['party']}": _cents(r["held"]) for r in rows if r["party"] != "HOUSE"}
        agree("ledger", theirs, ours)


def _cents(amount: str) -> int:
    return int(Decimal(amount) * 100)
