"""The first page: what needs doing, and what stands between a default and the members."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from fastapi import APIRouter, Response
from markupsafe import Markup

from interfaces.web.answers import tabulate
from interfaces.web.pages.charts import Stretch, bar, source_of
from interfaces.web.pages.checklists import shown_checklists
from interfaces.web.pages.findings import grouped_findings
from interfaces.web.pages.grids import Grid
from interfaces.web.pages.member_summary import member_summary
from interfaces.web.pages.page import ForEveryone, Page
from interfaces.web.pages.proposals import proposals_table
from interfaces.web.pages.templating import spelled, titled
from ledger.events.obligations import KINDS
from ledger.rulebook.concepts import Scope
from projections import Answer
from projections.checklist.listing import active_defaults
from projections.declaration import Money

router = APIRouter()


class Tile(NamedTuple):
    title: str
    number: int
    lines: list[str]
    link: str
    tone: str = ""


class Left(NamedTuple):
    service: str
    layer: str
    source: str
    currency: str
    required: Money | None
    left: Money | None
    exhausted_at: Money | None
    clause: str


@router.get("/")
def today(page: ForEveryone) -> Response:
    if page.is_member:
        return member_summary(page)
    reader = page.reader
    day = page.history.state.today
    unsettled = reader.view("obligations", unsettled=True)
    unsettled = replace(unsettled, rows=sorted(unsettled.rows, key=lambda row: (row.due, -row.outstanding)))
    waiting = page.site.desk.proposals.open_at(page.history.as_of)
    oldest = [f"the oldest since {spelled(each.proposed)}" for each in waiting[:1]]
    in_time = [row for row in unsettled.rows if row.status != "overdue"]
    owed = page.links.url("/collections")
    depths = reader.view("exhaustion")
    defaults = reader.view("defaults")
    findings = _findings(page)
    return page.render(
        "today.html",
        "Today",
        tiles=[
            _tile("Overdue", (row for row in unsettled.rows if row.status == "overdue"), owed, "bad"),
            _tile("Due today", (row for row in in_time if row.due <= day), owed, "warn"),
            _tile("Due later", (row for row in in_time if row.due > day), owed),
            Tile("Awaiting approval", len(waiting), oldest, "/proposals", "warn"),
        ],
        waterfalls=list(_waterfalls(page, depths)),
        notes=depths.notes,
        unsettled=page.table(
            "unsettled", unsettled, flat=True, hide=["raised", "cause", "tranche", "amount", "due_time"]
        ),
        approvals=proposals_table(page, "waiting", waiting, "status", "decider", "decided", "reason"),
        defaults=page.table("defaults", defaults, flat=True, hide=["uncalled"]),
        attention=page.table("attention", findings),
        findings=grouped_findings(page, findings.rows),
        checklists=shown_checklists(page, active_defaults(page.history.state)),
    )


def _findings(page: Page) -> Answer:
    """Obligations have their own table, and the head of the page says if the book is behind."""
    status = page.reader.view("status")
    rest = [row for row in status.rows if row.topic not in ("overdue", "due", "due later", "revision")]
    return replace(status, rows=rest)


def _tile(title: str, rows: Iterable[Any], link: str, tone: str = "") -> Tile:
    sums: dict[tuple[str, str], Decimal] = {}
    for row in (rows := list(rows)):
        key = ("to receive" if KINDS[row.kind].to_house else "to pay", row.currency)
        sums[key] = sums.get(key, 0) + row.outstanding
    lines = [f"{currency} {amount:,f} {way}" for (way, currency), amount in sorted(sums.items(), reverse=True)]
    return Tile(title, len(rows), lines, link, tone)


def _waterfalls(page: Page, depths: Answer) -> Iterator[tuple[str, Grid]]:
    balances = page.reader.view("balances").rows
    rulebook = page.history.rulebook
    for service, group in groupby(depths.rows, lambda row: row.service):
        rows = [
            Left(
                service,
                row.layer,
                source_of(rulebook, row.layer),
                row.currency,
                _required(page, balances, row),
                row.available,
                row.exhausted_at,
                row.clause,
            )
            for row in group
        ]
        table = tabulate("exhaustion", Left, rows, page.history)
        hidden = ("service", "source", "currency")
        draw = ("layer", _cascade(rows).__getitem__)
        yield (
            f"{titled(service)} · {rows[0].currency}",
            page.table(f"left-{service}", table, hide=hidden, draw=draw),
        )


def _required(page: Page, balances: list[Any], row: Any) -> Decimal | None:
    """What a prefunded layer of one service holds when it is full."""
    layer = next(each for each in page.history.rulebook.waterfall if each.name == row.layer)
    traits = layer.traits
    if layer.replenished or not (traits.is_capital or traits.is_fund) or traits.pool.scope is not Scope.OWN_SERVICE:
        return None
    tranches = traits.pool.tranches
    accounts = (each for each in balances if each.service == row.service and each.tranche in tranches)
    own = [each.required for each in accounts if not page.history.state.in_default(each.party)]
    return sum(own, Decimal()) if own else None


def _cascade(rows: list[Left]) -> dict[Left, Markup]:
    """Each layer begins where the one before it ends. One without a limit is drawn a quarter as long as the rest."""
    sizes = [max(row.left or Decimal(), row.required or Decimal()) for row in rows]
    boundless = sum(sizes, Decimal()) / 4 or Decimal(1)
    sizes = [boundless if row.left is None else size for row, size in zip(rows, sizes, strict=True)]
    drawings = {}
    start = Decimal()
    for row, size in zip(rows, sizes, strict=True):
        left = Stretch(start, size if row.left is None else row.left, row.source)
        drawings[row] = bar(sum(sizes), Stretch(start + left.length, size - left.length, "gone"), left)
        start += size
    return drawings
