"""The views that look into the history, on the long book. They have no peer and no target."""

from datetime import timedelta

from scripts.benchmarks.measuring import Bench
from scripts.benchmarks.seeded import LAST

MONTH, MEMBER = LAST - timedelta(30), "M001"
QUESTIONS = {
    "waterfall": ("waterfall",),
    "certificates": ("certificates",),
    "explain, one member": ("explain", "--member", MEMBER),
    "log, one member": ("log", "--member", MEMBER),
    "obligations, a month": ("obligations", "--since", MONTH),
    "statement, a month": ("statement", "--member", MEMBER, "--since", MONTH),
    "diff, a month": ("diff", "--from-as-of", MONTH),
}


def run(bench: Bench) -> None:
    for store, book in bench.books.items():
        for name, question in QUESTIONS.items():
            bench.note(
                name, "s", bench.dfl(*question, "--book", book, "--as-of", LAST, "--format", "csv").seconds, store
            )
