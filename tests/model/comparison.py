"""One journal through the model and through a book, and the first place where they part."""

from collections import Counter

from ledger import Refusal, parse_row
from projections import view
from tests.model.arithmetic import CURRENCY
from tests.model.fund import REVERSE_ORDER, Fund
from tests.model.records import Refused, Undecided
from tests.model.waterfall import HOUSE

DATED = ("guarantee", "replenishment", "capital-refill", "release")
QUIET = ("admit", "require", "set-rate", "record-loss", "record-collateral", "declare-default")


def model_figures(fund):
    figures = Counter()
    for (member, service), amount in fund.required.items():
        figures["required", member, service] = amount
    for account, amount in fund.held.items():
        figures["held", *account], figures["ring-fenced", *account] = amount, fund.fenced(account)
    for name, default in fund.defaults.items():
        for key, amount in default.borne.items():
            figures["borne", name, *key] = amount
            if key[1] in REVERSE_ORDER:
                figures["to get back", name, *key] = amount - default.returned[key]
        for key, amount in default.returned.items():
            figures["given back", name, *key] = amount
    for service in CURRENCY:
        for start, last_day, _ in fund.periods(service):
            figures["period", service, start, last_day, "open" if fund.today <= last_day else "ended"] = 1
    for debt in fund.debts:
        if debt.kind in DATED:
            figures["demanded", debt.kind, debt.party, debt.service, debt.due] += debt.amount
            status = "overdue" if debt.due < fund.today else "open"
            figures[status, debt.kind, debt.party, debt.service, debt.due] += debt.outstanding
        elif debt.party != HOUSE:
            figures["owed back", debt.party, debt.service] += debt.outstanding
    return figures


def book_figures(history):
    figures = Counter()
    for row in view("balances", history).rows:
        if row.party != HOUSE:
            figures["required", row.party, row.service] = row.required * 100
        figures["held", *row[:3]], figures["ring-fenced", *row[:3]] = row.held * 100, row.ring_fenced * 100
    for row in view("waterfall", history).rows:
        figures["borne", *row[:4]] = row.amount * 100
    for row in view("recoveries", history).rows:
        figures["given back", *row[:4]], figures["to get back", *row[:4]] = row.amount * 100, row.outstanding * 100
    for row in view("interim", history).rows:
        figures["period", row.service, row.start, row.last_day, row.status] = 1
    for row in view("obligations", history).rows:
        if row.kind in DATED:
            figures["demanded", row.kind, row.party, row.service, row.due] += row.amount * 100
            figures[row.status, row.kind, row.party, row.service, row.due] += row.outstanding * 100
        elif row.kind in ("redistribution", "refund") and row.party != HOUSE and row.party != row.cause:
            figures["owed back", row.party, row.service] += row.outstanding * 100
    return figures


def disagreement(book, rows):
    """The first one, as (how many rows it took, what it is), or None."""
    fund = Fund()
    for count, row in enumerate(rows, 1):
        allowed = True
        refusal = None
        try:
            fund.apply(row)
        except Refused:
            allowed = False
        except Undecided:
            return None
        try:
            book.record_all([parse_row(row, book.zone)], actor="test")
        except Refusal as error:
            refusal = error
        if allowed == bool(refusal) and not (fund.netted and "guarantee" in row["command"]):
            return count, [f"{row['command']} {refusal.name if refusal else 'accepted'}: {refusal}"]
        if count == len(rows) or (allowed and row["command"] not in QUIET and rows[count]["command"] != row["command"]):
            ours = model_figures(fund)
            theirs = book_figures(book.history(row["at"]))
            compared = [
                k for k in {*ours, *theirs} if not (fund.netted and (k[0] == "owed back" or k[1] == "guarantee"))
            ]
            if keys := sorted((key for key in compared if ours[key] != theirs[key]), key=str):
                return count, [f"{' '.join(map(str, k))}: model {ours[k]}, book {theirs[k]:.0f}" for k in keys]
    return None
