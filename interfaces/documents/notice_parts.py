"""The parts that several kinds of notice share."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from interfaces.documents.paper import Block, Cell, Heading, Panel, PaperTable, Text, WorkingBlock, day, figure, words
from ledger import History
from ledger.derived.parties import legal_name
from ledger.phrases import capitalised
from ledger.workings.wording import todays_wording
from projections.grouping import grouped
from projections.notices.matter import LayerTotals, Matter

ROUNDING = (
    "A share is rounded down to the currency's smallest unit. Spare units go to the largest remainders, "
    "so that the shares add up exactly."
)


def sums(amounts: Iterable[tuple[str, Decimal]]) -> dict[str, Decimal]:
    totals: dict[str, Decimal] = {}
    for currency, amount in amounts:
        totals[currency] = totals.get(currency, 0) + amount
    return totals


def listed(names: Iterable[str]) -> str:
    *first, last = dict.fromkeys(names)
    return f"{', '.join(first)} and {last}" if first else last


def defaulters_named(history: History, defaulters: Iterable[str]) -> str:
    """Other members know a defaulter by its legal name, and the tables give its id."""
    names = {party: legal_name(history.state, party) for party in defaulters}
    return listed(party if name == party else f"{name} ({party})" for party, name in names.items())


def cited(clauses: Iterable[str]) -> str:
    """A clause that is a bare number needs the word before it."""
    names = list(dict.fromkeys(clauses))
    if not names[0][:1].isdigit():
        return listed(names)
    return f"{'clauses' if len(names) > 1 else 'clause'} {listed(names)}"


def due(row: Any) -> str:
    """`row` is an obligation. Without a cut-off it falls overdue when its day ends."""
    return f"{day(row.due)}, {f'{row.due_time:%H:%M}' if row.due_time else 'end of day'}"


def payments(history: History, rows: Sequence[Any], title: str = "Payment") -> Iterator[Block]:
    if not rows:
        return
    yield Heading(title)
    lines: list[Sequence[Cell]] = [
        (
            f"{words(r.kind)}{r.service and ', '}{r.service}\n{r.clause}",
            f"{due(r)}\n{r.reference}",
            r.status if r.amount else "cancelled",
            r.currency,
            r.amount,
            r.outstanding,
        )
        for r in rows
    ]
    yield PaperTable(("What, and clause", "Due, and payment reference", "Status", "", "Amount", "Outstanding"), lines)
    yield Text(f"Times are those of {history.rulebook.zone.key}.", small=True)


class LossInService(NamedTuple):
    defaulter: str
    service: str
    currency: str


def layers_by_loss(matter: Matter) -> dict[LossInService, list[LayerTotals]]:
    return grouped(matter.layers, lambda layer: LossInService(layer.defaulter, layer.service, layer.currency))


def layers(matter: Matter) -> Iterator[Block]:
    for (defaulter, service, currency), own in layers_by_loss(matter).items():
        yield Heading(f"How the loss on {defaulter} in {service} is met", aside=currency)
        rows = [(words(layer.name), layer.clause, layer.total, layer.own or None) for layer in own]
        total = ("Total", "", sum(x.total for x in own) or None, sum(x.own for x in own) or None)
        yield PaperTable(("Layer, in order of use", "Clause", "All parties", "Your part"), rows, total)
        if defaulter != matter.member:
            yield Text("The defaulter's own margin and contributions are left out.", small=True)


def cancelled(matter: Matter) -> Iterator[Block]:
    for reference, currency, amount in matter.cancelled:
        yield Text(f"The unpaid sum with reference {reference} is reduced by {figure(amount, currency)}.")


def balance_panel(row: Any, account: str) -> Panel:
    """`row` is of the view balances."""
    amounts = {f"Held, {account}": row.held, "Required": row.required, "Ring-fenced": row.ring_fenced}
    return Panel([(label, figure(amount, row.currency)) for label, amount in amounts.items()])


def holdings(matter: Matter) -> Iterator[Block]:
    if matter.balances:
        yield Heading("Your contribution now")
        rows = [(words(b.service), b.currency, b.required, b.held, b.ring_fenced) for b in matter.balances]
        yield PaperTable(("Service", "", "Required", "Held", "Of it ring-fenced"), rows)


def securities(matter: Matter) -> Iterator[Block]:
    """Each holding, for an account that has more in it than cash in its own currency."""
    for (service, currency), group in groupby(matter.holdings, lambda row: (row.service, row.currency)):
        held = list(group)
        if any(row.asset != currency for row in held):
            yield Heading(f"Your holdings in {service}", aside=f"values in {currency}")
            yield holdings_table(held)


def holdings_table(held: Sequence[Any]) -> PaperTable:
    """`held` are one account's rows of the view collateral."""
    rows: list[Sequence[Cell]] = [
        (
            "Cash" if row.asset == row.asset_currency else row.asset,
            row.asset_currency,
            row.quantity,
            row.price,
            row.haircut or None,
            row.before_haircut,
            row.after_haircut,
        )
        for row in held
    ]
    before = sum((row.before_haircut for row in held), Decimal(0))
    after = sum((row.after_haircut for row in held), Decimal(0))
    columns = ("ISIN or name", "", "Nominal", "Price", "Haircut, %", "Before haircut", "After haircut")
    return PaperTable(columns, rows, ("Total", "", "", "", "", before, after))


def working(matter: Matter) -> Iterator[Block]:
    if not matter.steps:
        return
    yield Heading("Working")
    for step in matter.steps:
        worked = step.working
        # The rest may hold a user's reference, which stays as it is.
        name, _, rest = todays_wording().step(worked).partition(", ")
        about = [words(name), rest, worked.service, worked.defaulter and f"default of {worked.defaulter}"]
        method = " ".join(value for label, value in step.lines if label == "method")
        lines = [(capitalised(label), value) for label, value in step.lines if label != "method"]
        yield WorkingBlock(", ".join(filter(None, about)), worked.clause, method, lines)
    if any(label == "rounding" for step in matter.steps for label, _ in step.lines):
        yield Text(ROUNDING, small=True)
