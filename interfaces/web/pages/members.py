"""The members, and one member's whole position."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import groupby
from math import ceil
from typing import NamedTuple

from fastapi import APIRouter, Response

from interfaces.web.access.member_totals import fund_totals
from interfaces.web.access.member_views import own
from interfaces.web.answers import tabulate
from interfaces.web.documents import notice_file, notice_zip
from interfaces.web.pages.charts import Steps, steps
from interfaces.web.pages.fields import controls
from interfaces.web.pages.grids import Grid
from interfaces.web.pages.page import ForEveryone, ForOverseers, Page
from interfaces.web.pages.templating import titled
from interfaces.web.pages.workings import nowhere
from ledger.derived.parties import details_of
from ledger.events import obligations
from ledger.instants import from_micros, instant
from ledger.rules.lookups import member_named
from ledger.state import State
from ledger.values import CONTRIBUTION
from projections import Answer
from projections.declaration import Filters, Money
from projections.notices import KINDS
from projections.statements import walk_for_all

router = APIRouter()
RECENT = 5000  # entries
CROWDED = timedelta(days=7)


class Standing(NamedTuple):
    party: str
    name: str
    service: str
    currency: str
    category: str
    admitted: date | None
    required: Money | None
    held: Money | None
    ring_fenced: Money | None
    greatest_liability: Money | None
    standing: str


@router.get("/members")
def members(page: ForOverseers) -> Response:
    totals = ("required", "held", "ring_fenced", "greatest_liability")
    table = tabulate(
        "members", Standing, _standings(page), page.history, sections=("service", "currency"), totals=totals
    )
    filters = controls(page, Filters, Filters.model_fields, page.options)
    notices = _current_notices(page.history.state)
    return page.render("members.html", "Members", grid=page.table("members", table), filters=filters, notices=notices)


def _current_notices(state: State) -> list[str]:
    """The kinds that staff are likely to want for all members: the standing ones, and those with a sum still open."""
    current = {str(owed.kind) for own in state.obligations.values() for owed in own.values() if owed.outstanding}
    current |= {"requirement", "statement"} if state.members else set()
    current |= {"realisation"} if state.rounds else set()
    return [kind for kind in KINDS if kind in current]


def _standings(page: Page) -> Iterator[Standing]:
    state = page.history.state
    service = page.options.get("service")
    admitted, balances, liability = (
        {
            (row.service, row.party): row
            for row in page.reader.view(name, service=service).rows
            if getattr(row, "tranche", CONTRIBUTION) == CONTRIBUTION
        }
        for name in ("members", "balances", "liability")
    )
    sought = page.options.get("member", "").strip().casefold()
    for key in sorted({*admitted, *balances}):
        name = details_of(state, key[1]).name
        if sought not in key[1].casefold() and sought not in name.casefold():
            continue
        member = admitted.get(key)
        account = balances.get(key)
        most = liability.get(key)
        short = account and account.held < account.required
        yield Standing(
            key[1],
            name,
            key[0],
            state.currency(key[0]),
            member.category if member else "",
            member and member.admitted,
            account and account.required,
            account and account.held,
            account and account.ring_fenced,
            most and most.total,
            "in default" if state.in_default(key[1]) else "short" if short else "",
        )


@router.get("/member")
def member(page: ForEveryone, member: str) -> Response:
    name = own(page.user.member, member) if page.is_member else member_named(page.history.state, member).name
    return member_page(page, name)


@router.get("/notices/{kind}")
def notice(page: ForEveryone, kind: str) -> Response:
    file = notice_zip if page.options.get("format") == "zip" else notice_file
    return file(page.reader, kind, page.options.get("member"), page.options.get("since"))


def member_page(page: Page, name: str) -> Response:
    def of_member(view: str, **options: object) -> Answer:
        return page.reader.view(view, member=name, **options)

    state = page.history.state
    since = _recent(page)
    if since and page.is_member and _draws_a_crowd(state):
        walk_for_all(page.history, instant(since, state.rulebook.zone))
    statement = of_member("statement", since=since)
    shares = of_member("waterfall")
    recoveries = of_member("recoveries")
    occasional = {view: answer for view in _occasional(state) if (answer := of_member(view)).rows}
    owed = of_member("obligations", since=since)
    occasions = {
        "requirement": statement.rows,
        "realisation": shares.rows,
        "redistribution": any(row.amount for row in recoveries.rows),
        "statement": statement.rows,
        "confirmation": statement.rows,
        "certificate": any(default.certificates for default in state.defaults.values()),
        "termination": "terminations" in occasional,
        "non-default-loss": "non-default-losses" in occasional,
        **{row.kind: True for row in owed.rows},
    }
    return page.render(
        "member.html",
        name,
        **member_heading(state, name),
        balances=page.table("balances", of_member("balances"), flat=True, hide=["party", "tranche"]),
        liability=page.table("liability", of_member("liability"), flat=True, hide=["party"]),
        collateral=page.table("collateral", of_member("collateral"), flat=True, hide=["party", "tranche"]),
        to_pay=_owed(page, "to-pay", owed, to_house=True),
        to_receive=_owed(page, "to-receive", owed, to_house=False),
        shares=page.table("waterfall", shares, flat=True, hide=["party"]),
        recoveries=page.table("recoveries", recoveries, flat=True, hide=["party"]),
        statement=page.table("statement", statement, hide=["line", "at", "ref"], sortable=False),
        others={view: page.table(view, answer, flat=True, hide=["party"]) for view, answer in occasional.items()},
        since=since,
        notices=[kind for kind in KINDS if occasions.get(kind)],
        charts=list(_over_time(statement)),
        totals=_whole_fund(page) if page.is_member else None,
    )


def member_heading(state: State, name: str) -> dict[str, object]:
    """What member_frame.html says under the title."""
    return {
        "member": state.members.get(name),
        "legal_name": details_of(state, name).name,
        "default": state.current_default(name),
    }


def _whole_fund(page: Page) -> Grid:
    totals = page.history.shared("fund totals", lambda: fund_totals(page.history))
    return page.table("totals", totals, leads=nowhere)


def _draws_a_crowd(state: State) -> bool:
    """In the days after a default, a member who looks is followed by all the others."""
    return any(state.today - default.day <= CROWDED for default in state.defaults.values())


def _owed(page: Page, key: str, owed: Answer, *, to_house: bool) -> Grid:
    rows = [row for row in owed.rows if obligations.KINDS[row.kind].to_house == to_house]
    rows.sort(key=lambda row: (not row.outstanding, -row.due.toordinal()))
    return page.table(key, replace(owed, rows=rows), flat=True, hide=["party", "tranche", "raised"])


def _recent(page: Page) -> str | None:
    """On a long book, a statement from the first entry on would make the page slow."""
    stride = ceil(RECENT / 5)  # whenever the period's start moves on, a server must walk through all of it anew
    earlier = (page.bar.position - RECENT) // stride * stride
    horizon = page.site.book.log.mark(earlier).horizon if earlier > 1 else 0
    return str(from_micros(horizon).astimezone(page.site.book.zone).date()) if horizon else None


def _occasional(state: State) -> Iterator[str]:
    """Views that are shown where the member has a row in them. The last three read every entry since a default."""
    yield from ("releases", "exits", "votes", "realised-assets", "interest", "non-default-losses", "failed-banks")
    yield from ("gains", "terminations") if state.settlements else ()
    yield from ("tear-ups",) if state.contracts else ()


def _over_time(statement: Answer) -> Iterator[Steps]:
    lines = (row for row in statement.rows if row.account == CONTRIBUTION and row.line != "closing")
    for (service, currency), group in groupby(lines, lambda row: (row.service, row.currency)):
        series: dict[str, list[tuple[datetime, Decimal]]] = {"required": [], "held": []}
        required = held = Decimal()
        for row in group:
            required = required + row.called
            held = held + row.posted
            series["required"].append((row.at, required))
            series["held"].append((row.at, held))
        yield steps(f"{titled(service)} · {currency}", series, statement.as_of)
