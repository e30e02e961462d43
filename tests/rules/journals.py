"""Journals written a command to a line, for tests whose rows have few fields in common.

A line is `[MM-DD] verb [member [service [amount]]] [field=value ...]`. The day, in 2025, holds until the next is given.
A lone hyphen leaves a field out, and 3m stands for three million.
"""

import re
from decimal import Decimal

from ledger import Book, parse_row
from ledger.commands import Upgrade
from ledger.revising import LATEST_REVISION
from projections import view
from tests.support.books import sums


def number(text):
    return Decimal(text.removesuffix("m")) * (10**6 if text.endswith("m") else 1)


def figures(**amounts):
    return {key.replace("_", "-"): number(str(amount)) for key, amount in amounts.items()}


def members(service, **amounts):
    """Each is admitted, and pays just what is required."""
    lines = ("admit {0} {1}", "require {0} {1} {2}", "contribute {0} {1} {2}")
    return "".join(line.format(name, service, amount) + "\n" for name, amount in amounts.items() for line in lines)


def bare(service, *names):
    """Members that have paid nothing, so that all of their loss goes on to the others."""
    return "".join(f"admit {name} {service}\n" for name in names)


def loss(name, service, amount):
    return f"record-loss {name} {service} {amount}\nrealise\n"


def default(name, service, amount):
    return f"declare-default {name}\n" + loss(name, service, amount)


def release(member, service, amount, ref="r"):
    settled = f"approve-release target={ref}; settle-release target={ref}\n"
    return f"request-release {member} {service} {amount} ref={ref}; {settled}"


RATES = "set-rate currency=SEK rate=10; set-rate currency=NOK rate=10\n"
BOND = "list-asset asset=BOND asset_class=sovereign-other currency=EUR haircut=0; set-price asset=BOND price=1\n"
# Under nasdaq, with A as the only member that has a requirement.
ALONE = "amend set=services.commodity.minimum=0\n" + members("commodity", A="30m") + bare("commodity", "D", "E", "F")


class House:
    def __init__(self, location, rulebook, settings=None, opening=Book.create):
        self.book = opening(location, rulebook, settings=settings, actor="test")
        self.day = "02-03"
        self._count = 0

    def record(self, *journals, **options):
        lines = (line.split() for journal in journals for line in re.split("[\n;]", journal))
        rows = [row for words in lines if words and (row := self._row(words))]
        return self.book.record_all(rows, actor="test", **options)

    def _row(self, words):
        if words[0][0].isdigit():
            self.day, *words = words
        if not words:
            return None
        self._count += 1
        cells = dict(zip(("command", "member", "service", "amount"), (w for w in words if "=" not in w), strict=False))
        cells = {"ref": f"row-{self._count}", **cells, **dict(word.split("=", 1) for word in words if "=" in word)}
        cells = {
            name: f"{number(c):f}" if re.fullmatch(r"-?[\d.]+m", c) else c for name, c in cells.items() if c != "-"
        }
        return parse_row({"at": f"{self.as_of}T09:00", **cells} if self.day else cells, self.book.zone, " ".join(words))

    def upgrade(self):
        """An upgrade cannot be backdated, so all that follows it takes effect when it is recorded."""
        self.book.record(Upgrade(revision=LATEST_REVISION), actor="test")
        self.day = None

    @property
    def as_of(self):
        return self.day and f"2025-{self.day}"

    def postings(self):
        """The balance of each account that has one. A debit is positive."""
        return {row.account: row.debit - row.credit for row in self.rows("trial-balance") if row.debit != row.credit}

    def events(self, kind):
        return [event for entry in self.book.log.chain() for event in entry.events if isinstance(event, kind)]

    def rows(self, name):
        return view(name, self.book.history(self.as_of)).rows

    def sums(self, name, by, column="amount", **where):
        return sums(self.book, name, by, column, as_of=self.as_of, **where)

    def layers(self, defaulter, **where):
        return self.sums("waterfall", "layer", defaulter=defaulter, **where)

    def shares(self, layer, **where):
        return self.sums("waterfall", "party", layer=layer, **where)

    def held(self, column="held", **where):
        return self.sums("balances", "party", column, **where)

    def owed(self, kind):
        return self.sums("obligations", "party", "outstanding", kind=kind)


def stressed(scenario, service="commodity", **amounts):
    return "".join(f"record-exposure {name} {service} {n} scenario={scenario}\n" for name, n in amounts.items())
