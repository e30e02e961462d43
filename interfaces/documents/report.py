"""The report on one default, for the board and the regulator. It names every member, so it is not for members."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from interfaces.documents.notice_parts import defaulters_named
from interfaces.documents.paper import (
    FULL_BAR,
    Block,
    Cell,
    Chart,
    ChartBar,
    Heading,
    Panel,
    PaperTable,
    Text,
    day,
    figure,
    typeset,
    words,
)
from interfaces.documents.timeline import timeline_of
from ledger import History
from ledger.events.obligations import KINDS
from ledger.instants import TICK
from ledger.money import to_decimal
from ledger.records.defaults import Default
from projections import view
from projections.default_report import Borne, BorneBy, borne_of, default_named
from projections.grouping import grouped

BEARERS = ("Defaulter", "House", "Members, prefunded", "Members, on call", "Insurer", "Not covered")
_MEMBERS = (BorneBy.PREFUNDED, BorneBy.CALLED)


def report_pdf(history: History, defaulter: str) -> bytes:
    default = default_named(history, defaulter)
    borne, estate = borne_of(history, defaulter)
    services = grouped(borne, lambda row: row.service)
    facts = [
        ("Defaulter", defaulters_named(history, [defaulter])),
        (
            "Declared",
            day(default.day if default.brought_forward else default.declared.astimezone(history.rulebook.zone)),
        ),
        ("Position at", day(history.as_of.astimezone(history.rulebook.zone))),
        ("For", "The board and the regulator. Confidential: it gives each member's figures."),
    ]
    blocks = [
        *_summary(history, default, borne),
        *(block for service, rows in services.items() for block in _waterfall(rows, estate.get(service))),
        Heading("Timeline"),
        timeline_of(history, defaulter),
        *_payments(history, defaulter),
        *_resources(history, default),
        *(block for rows in services.values() for block in _members(rows)),
    ]
    return typeset(history, "Default report", facts, blocks)


def _sum(rows: Iterable[Any], column: str, currency: str) -> Decimal:
    return sum((getattr(row, column) for row in rows), to_decimal(0, currency))


def _summary(history: History, default: Default, borne: Sequence[Borne]) -> Iterator[Block]:
    for currency, rows in grouped(borne, lambda row: row.currency).items():
        members = [row for row in rows if row.bearer in _MEMBERS]
        items = [
            ("Loss realised", _sum(rows, "amount", currency)),
            ("Borne by members", _sum(members, "amount", currency)),
            ("Made good from recoveries", _sum(rows, "returned", currency)),
        ]
        yield Panel([(label, figure(amount, currency)) for label, amount in items])
    for service, rows in grouped(borne, lambda row: row.service).items():
        yield Text(_reach(service, rows))
    if default.pending:
        losses = [
            f"{figure(to_decimal(loss.amount, currency), currency)} in {service}"
            for service, loss in default.losses.items()
            if (currency := history.state.currency(service))
        ]
        yield Text(f"The latest figures are not yet realised. The loss now stands at {' and '.join(losses)}.")
    elif not borne:
        yield Text("No loss has been realised.")
    if any(loss.estimated for loss in default.losses.values()):
        yield Text("The loss is an estimate.")


def _reach(service: str, rows: Sequence[Borne]) -> str:
    """How far down the waterfall the loss in one service went."""
    currency = rows[0].currency
    covering = [row for row in rows if row.bearer is not BorneBy.NOBODY]
    depth = f"the deepest layer used is {covering[-1].layer} ({covering[-1].clause})" if covering else "no layer paid"
    count = len({row.party for row in rows if row.bearer in _MEMBERS})
    few = {0: "no other member bears any", 1: "one other member bears part"}
    bearers = few.get(count, f"{count} other members bear part")
    text = f"In {service}, {depth}, and {bearers} of the loss."
    if uncovered := _sum((row for row in rows if row.bearer is BorneBy.NOBODY), "amount", currency):
        text += f" The waterfall left {figure(uncovered, currency)} uncovered."
    return text


def _waterfall(rows: Sequence[Borne], estate: Decimal | None) -> Iterator[Block]:
    service = rows[0].service
    currency = rows[0].currency
    left = loss = _sum(rows, "amount", currency)
    bars = [ChartBar("Loss", figure(loss), start=0, length=FULL_BAR, colour=0)]
    table: list[Sequence[Cell]] = []

    def scaled(amount: Decimal) -> int:
        return round(Fraction(amount) / Fraction(loss or 1) * FULL_BAR)

    for (layer, clause, bearer), parts in grouped(rows, lambda row: (row.layer, row.clause, row.bearer)).items():
        amount = _sum(parts, "amount", currency)
        returned = _sum(parts, "returned", currency)
        left -= amount
        beside = bearer is BorneBy.HOUSE and any(row.layer == layer and row.bearer is not bearer for row in rows)
        label = f"{words(layer)}, house" if beside else words(layer)
        bars.append(ChartBar(label, figure(amount), scaled(left), scaled(amount), int(bearer)))
        table.append((words(layer), BEARERS[bearer], clause, amount, left, returned))
    yield Heading(f"Waterfall in {service}", aside=currency)
    yield Chart(bars, BEARERS)
    total = ("Total", "", "", loss, "", _sum(rows, "returned", currency))
    yield PaperTable(("Layer", "Borne by", "Clause", "Applied", "Loss left", "Made good"), table, total)
    if estate:
        yield Text(
            f"A further {figure(estate, currency)} was recovered beyond what the layers had to get back.", small=True
        )


def _payments(history: History, defaulter: str) -> Iterator[Block]:
    owed = [row for row in view("obligations", history).rows if row.cause == defaulter and row.amount]
    table: list[Sequence[Cell]] = []
    for (kind, service, currency), rows in grouped(owed, lambda row: (row.kind, row.service, row.currency)).items():
        amount = _sum(rows, "amount", currency)
        unpaid = _sum(rows, "outstanding", currency)
        overdue = _sum((row for row in rows if row.status == "overdue"), "outstanding", currency)
        what = words(kind) if KINDS[kind].to_house else f"{words(kind)}, paid out"
        table.append((what, service or "shared", currency, amount, unpaid, overdue))
    if table:
        yield Heading("Calls and payments", aside="net of later cuts")
        yield PaperTable(("Kind", "Service", "Currency", "Amount", "Outstanding", "Of it overdue"), table)
    for service, parties in history.state.defaults[defaulter].uncalled.items():
        if amount := to_decimal(sum(parties.values()), currency := history.state.currency(service)):
            yield Text(f"In {service}, {figure(amount, currency)} is allocated to members and not yet called.")
    if late := [row for row in owed if row.status == "overdue" and KINDS[row.kind].to_house]:
        yield Heading("Overdue to the house", 2)
        lines = [(r.party, words(r.kind), r.service, r.due, r.currency, r.outstanding) for r in late]
        yield PaperTable(("Party", "Kind", "Service", "Was due", "Currency", "Outstanding"), lines)


def _resources(history: History, default: Default) -> Iterator[Block]:
    def held(moment: History) -> dict[tuple[str, str, str], list[Any]]:
        return grouped(view("balances", moment).rows, lambda row: (row.service, row.tranche, row.currency))

    before = held(history.at(default.declared - TICK))
    table: list[Sequence[Cell]] = []
    for key, rows in held(history).items():
        service, tranche, currency = key
        figures = (
            _sum(before.get(key, []), "held", currency),
            *(_sum(rows, c, currency) for c in ("held", "ring_fenced")),
        )
        table.append((words(tranche), service or "shared", currency, *figures))
    yield Heading("Prefunded resources")
    headings = ("Tranche", "Service", "Currency", "Before the default", "Held now", "Of it ring-fenced")
    if default.brought_forward:  # the book does not know what was held then
        yield PaperTable((*headings[:3], *headings[4:]), [(*row[:3], *row[4:]) for row in table])
    else:
        yield PaperTable(headings, table)


def _members(rows: Sequence[Borne]) -> Iterator[Block]:
    currency = rows[0].currency
    members = [row for row in rows if row.bearer in _MEMBERS]

    def figures(own: Sequence[Borne]) -> tuple[Decimal, ...]:
        parts = [_sum((row for row in own if row.bearer is bearer), "amount", currency) for bearer in _MEMBERS]
        returned = _sum(own, "returned", currency)
        return (*parts, returned, parts[0] + parts[1] - returned)

    if members:
        parties = sorted(grouped(members, lambda row: row.party).items())
        table: list[Sequence[Cell]] = [(party, *figures(own)) for party, own in parties]
        yield Heading(f"Annex: what each member bears in {rows[0].service}", aside=currency)
        columns = ("Member", "Prefunded", "On call", "Made good", "Still borne")
        yield PaperTable(columns, table, ("Total", *figures(members)))
