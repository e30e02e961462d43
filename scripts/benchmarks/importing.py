"""`dfl import` of the ten years as one CSV file, beside `bean-check` on as many transactions."""

import csv
import subprocess
import sys
import venv
from datetime import timedelta
from pathlib import Path

from ledger import Book, History
from ledger.money import to_decimal
from ledger.postings import Posting, postings_of
from scripts.benchmarks.books import contributions
from scripts.benchmarks.builder import RULEBOOK
from scripts.benchmarks.measuring import Bench, agree
from scripts.benchmarks.seeded import FIRST, Fund

BEANCOUNT = "beancount==3.2.3"  # under the GPL, so it is only ever run as a program, from an environment of its own
COLUMNS = ("at", "command", "member", "service", "amount", "currency", "rate", "tranche", "scenario", "ref", "target")
_MEMO = [Posting(("assets", "memo"), "EUR", 100), Posting(("equity", "memo"), "EUR", -100)]


def run(bench: Bench) -> None:
    journal = bench.folder / "journal.csv"
    beans = bench.folder / "fund.beancount"
    balances = dict[str, int]()
    with journal.open("w", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS)
        writer.writeheader()
        writer.writerows(r for day in Fund(bench.size).days() for r in day.rows + day.late if r["command"] != "void")
    for turn in range(bench.runs):
        for store, location in bench.fresh(f"imported-{turn}").items():
            bench.dfl("init", "--rulebook", RULEBOOK, "--book", location)
            bench.note_process("import", bench.dfl("import", journal, "--book", location), store)
            with Book.open(location, read_only=True) as book:
                history = book.history()
                if not balances:
                    _write_beans(history, beans)
                    balances = contributions(history.state)
                agree("bean-check", balances, contributions(history.state))
        bench.note_process(
            "bean-check", bench.process(_bean_check(bench.shelf.kept / "beancount"), "--no-cache", beans)
        )


def _bean_check(environment: Path) -> Path:
    program = environment / "bin" / "bean-check"
    if not program.exists():
        venv.create(environment, with_pip=True)
        install = [environment / "bin" / "pip", "install", "--quiet", "--disable-pip-version-check", BEANCOUNT]
        subprocess.run(list(map(str, install)), check=True, stdout=sys.stderr)
    return program


def _write_beans(history: History, path: Path) -> None:
    """A transaction for each row; one that moves no money gets two postings. It asserts our balances, exactly."""
    names: dict[tuple[str, ...], str] = {}

    def name(account: tuple[str, ...]) -> str:
        return names.get(account) or names.setdefault(account, ":".join(part.capitalize() for part in account))

    with path.open("w") as file:
        for entry in history.entries():
            if entry.number > 1:
                file.write(f'{entry.at.date()} * "{entry.verb}"\n')
                for account, currency, amount in postings_of(entry.events) or _MEMO:
                    file.write(f"  {name(account)} {to_decimal(amount, currency):f} {currency}\n")
        for key, cents in contributions(history.state).items():
            service, member = key.split(":")
            held = name(("liabilities", "contribution", service, member))
            currency = history.state.currency(service)
            day = history.state.today + timedelta(1)
            file.write(f"{day} balance {held} {to_decimal(-cents, currency):f} ~ 0 {currency}\n")
        file.writelines(f"{FIRST} open {account}\n" for account in names.values())
