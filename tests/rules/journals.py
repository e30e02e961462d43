"""Journals written a command to a line, for tests whose rows have few fields in common.

A line is `[MM-DD] verb [member [service [amount]]] [field=value ...]`. The day, in 2025, holds until the next is given.
A lone hyphen leaves a field out, and 3m stands for three million.
"""

import re
from decimal import Decimal

from ledger import Book, parse_row
from tests.support.books import sums


def number(text):
    return Decimal(text.removesuffix("m")) * (10**6 if text.endswith("m") else 1)


def figures(**amounts):
    return {key: number(str(amount)) for key, amount in amounts.items()}


def members(service, **amounts):
    """Each is admitted, and pays just what is required."""
    lines = ("admit {0} {1}", "require {0} {1} {2}", "contribute {0} {1} {2}")
    return "".join(line.format(name, service, amount) + "\n" for name, amount in amounts.items() for line in lines)


def default(name, service, loss):
    return f"declare-default {name}\nrecord-loss {name} {service} {loss}\nrealise\n"


class House:
    def __init__(self, location, rulebook, settings=None):
        self.book = Book.create(location, rulebook, settings=settings, actor="test")
        self.day, self.rows = "02-03", 0

    def record(self, *journals, **options):
        lines = (line.split() for journal in journals for line in re.split("[\n;]", journal))
        rows = [row for words in lines if words and (row := self._row(words))]
        return self.book.record_all(rows, actor="test", **options)

    def _row(self, words):
        if words[0][0].isdigit():
            self.day, *words = words
        if not words:
            return None
        self.rows += 1
        cells = dict(zip(("command", "member", "service", "amount"), (w for w in words if "=" not in w), strict=False))
        cells = {"ref": f"row-{self.rows}", **cells, **dict(word.split("=", 1) for word in words if "=" in word)}
        cells = {
            name: f"{number(c):f}" if re.fullmatch(r"-?[\d.]+m", c) else c for name, c in cells.items() if c != "-"
        }
        return parse_row({"at": f"2025-{self.day}T09:00", **cells}, self.book.zone, " ".join(words))

    def sums(self, view, by, column="amount", **where):
        return sums(self.book, view, by, column, as_of=f"2025-{self.day}", **where)
