"""The views that look into the history, from the command line."""

from datetime import timedelta
from itertools import product

from scripts.benchmarks.measuring import Bench
from scripts.benchmarks.seeded import LAST

MONTH = LAST - timedelta(30)
MEMBER = "M001"
# The first four give about as long an answer on every book. A month of the large book has ten times the entries.
QUESTIONS = {
    "explain, one member": ("explain", "--member", MEMBER),
    "certificates": ("certificates",),
    "log, 400 of one member": ("log", "--member", MEMBER, "--limit", 400),
    "log, the defaults": ("log", "--kind", "declare-default"),
    "log, all of one member": ("log", "--member", MEMBER),
    "obligations, a month": ("obligations", "--since", MONTH),
    "statement, a month": ("statement", "--member", MEMBER, "--since", MONTH),
    "diff, a month": ("diff", "--from-as-of", MONTH),
}


def run(benches: list[Bench]) -> None:
    for store, (name, question), _, bench in product(
        benches[0].books, QUESTIONS.items(), range(benches[0].turns), benches
    ):
        done = bench.dfl(*question, "--book", bench.books[store], "--as-of", LAST, "--format", "csv")
        bench.note(name, "s", done.seconds, store)
