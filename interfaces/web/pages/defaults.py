"""One default: the loss going down the layers, the calls, the recoveries coming back, and when it all happened."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from fastapi import APIRouter, Response
from markupsafe import Markup

from interfaces.web.answers import tabulate
from interfaces.web.documents import report_file
from interfaces.web.pages.charts import Stretch, bar, source_of
from interfaces.web.pages.checklists import shown_checklists
from interfaces.web.pages.grids import Grid
from interfaces.web.pages.page import ForEveryone, ForOverseers, Page
from interfaces.web.pages.templating import titled
from interfaces.web.pages.timelines import timeline_of
from ledger import Refusal
from projections.declaration import Money

router = APIRouter()


class Flow(NamedTuple):
    defaulter: str
    service: str
    layer: str
    currency: str
    reaching: Money
    borne: Money
    recovered: Money
    clause: str


class PartyShareRow(NamedTuple):
    defaulter: str
    service: str
    layer: str
    party: str
    currency: str
    borne: Money
    recovered: Money
    to_get_back: Money


class Calls(NamedTuple):
    defaulter: str
    kind: str
    service: str
    currency: str
    due: date
    parties: int
    demanded: Money
    paid: Money
    outstanding: Money
    status: str


@router.get("/defaults")
def defaults(page: ForOverseers) -> Response:
    return page.render(
        "defaults.html",
        "Defaults",
        defaults=page.table("defaults", page.reader.view("defaults"), flat=True),
        periods=page.table("interim", page.reader.view("interim")),
    )


@router.get("/default")
def default(page: ForEveryone, defaulter: str) -> Response:
    """A member's reader gives it only its own rows, and the summary and the flow are not made for it."""
    reader = page.reader
    history = page.history
    if defaulter not in history.state.defaults:
        raise Refusal("address-is-unknown", "no such default had been declared at that moment")
    waterfall = reader.view("waterfall", defaulter=defaulter)
    shares = list(_shares(waterfall.rows, reader.view("recoveries", defaulter=defaulter).rows))
    owed = reader.view("obligations", defaulter=defaulter)
    calls = list(_calls(defaulter, owed.rows))
    sections = ("service", "currency", "layer")
    totals = ("borne", "recovered", "to_get_back")
    by_party = tabulate("shares", PartyShareRow, shares, history, sections=sections, totals=totals)
    return page.render(
        "default.html",
        f"Default of {defaulter}",
        default=history.state.defaults[defaulter],
        summary=[] if page.is_member else reader.view("defaults", defaulter=defaulter).rows,
        checklists=[] if page.is_member else shown_checklists(page, [defaulter]),
        notes=waterfall.notes,
        flows=[] if page.is_member else list(_flows(page, waterfall.rows, shares)),
        timeline=timeline_of(page, defaulter, calls),
        shares=page.table("shares", by_party, hide=["defaulter"]),
        calls=page.table("calls", tabulate("calls", Calls, calls, history), hide=["defaulter"]),
        owed=page.table("obligations", owed, hide=["cause", "tranche", "raised", "clause"]),
    )


@router.get("/report")
def report(page: ForOverseers, defaulter: str) -> Response:
    return report_file(page.reader, defaulter)


def _shares(applied: list[Any], recoveries: list[Any]) -> Iterator[PartyShareRow]:
    back = {(row.service, row.layer, row.party): row for row in recoveries}
    for _, layer in groupby(applied, lambda row: (row.service, row.layer)):
        for row in sorted(layer, key=lambda row: -row.amount):
            own = back.pop((row.service, row.layer, row.party), None)
            nothing = row.amount * 0
            figures = (own.amount, own.outstanding) if own else (nothing, nothing)
            yield PartyShareRow(row.defaulter, row.service, row.layer, row.party, row.currency, row.amount, *figures)
    for row in back.values():  # such as what goes to the estate
        yield PartyShareRow._make((*row[:5], row.amount * 0, row.amount, row.outstanding))


def _flows(page: Page, applied: list[Any], shares: list[PartyShareRow]) -> Iterator[tuple[str, Grid]]:
    for service, group in groupby(applied, lambda row: row.service):
        rows = list(group)
        loss = left = sum((row.amount for row in rows), Decimal())
        drawings: dict[Flow, Markup] = {}
        for layer, same in groupby(rows, lambda row: row.layer):
            first = next(same)
            own = [share for share in shares if (share.service, share.layer) == (service, layer)]
            borne, back = (sum((getattr(s, name) for s in own), Decimal()) for name in ("borne", "recovered"))
            start = loss - left
            flow = Flow(first.defaulter, service, layer, first.currency, left, borne, back, first.clause)
            bears = Stretch(start, borne, source_of(page.history.rulebook, layer))
            drawings[flow] = bar(
                loss, Stretch(start, left, "passing"), bears, Stretch(start + borne - back, back, "back")
            )
            left -= borne
        table = tabulate("flow", Flow, drawings, page.history)
        hidden = ("defaulter", "service", "currency")
        draw = ("layer", drawings.__getitem__)
        yield (
            f"{titled(service)} · {rows[0].currency}",
            page.table(f"flow-{service}", table, hide=hidden, draw=draw),
        )


def _calls(defaulter: str, obligations: list[Any]) -> Iterator[Calls]:
    def batch(row: Any) -> tuple[date, str, str, str]:
        return row.due, row.kind, row.service, row.currency

    for (due, kind, service, currency), group in groupby(sorted(obligations, key=batch), batch):
        rows = list(group)
        amount, unpaid = (sum((getattr(row, name) for row in rows), Decimal()) for name in ("amount", "outstanding"))
        status = next((row.status for row in rows if row.outstanding), "settled")
        parties = len({row.party for row in rows})
        yield Calls(defaulter, kind, service, currency, due, parties, amount, amount - unpaid, unpaid, status)
