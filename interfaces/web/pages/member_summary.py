"""A member's first page: what it must pay, what it holds, what it has lost and what more it can lose.

All the members ask for it at once on the day of a default. So it reads the state alone, and leaves whatever needs the
entries to the page of the member's whole position.
"""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from fastapi import Response

from interfaces.web.advice import for_the_web
from interfaces.web.pages.grids import Grid
from interfaces.web.pages.member_payments import payments_asked
from interfaces.web.pages.members import member_heading, member_page
from interfaces.web.pages.page import Page
from ledger.events.obligations import KINDS
from ledger.money import to_decimal
from ledger.state import State
from ledger.values import CONTRIBUTION
from projections import Answer
from projections.checklist.listing import RECENT

_COMING = "coming"  # the page's one table


class ServiceSummary(NamedTuple):
    """`balance` and `liability` are the member's rows in those views, where it has them."""

    service: str
    currency: str
    balance: Any
    liability: Any
    borne: Decimal
    recovered: Decimal


class _OwnAnswers(NamedTuple):
    """The last two have one answer for each default that is in hand."""

    balances: Answer
    liability: Answer
    waterfalls: list[Answer]
    recoveries: list[Answer]


def member_summary(page: Page) -> Response:
    name = page.user.member
    if not page.query.get("download", _COMING).startswith(_COMING):  # release 1 had every table at this address
        return member_page(page, name)
    history = page.history
    view = page.reader.view
    unsettled = view("obligations", unsettled=True)
    in_hand = _defaults_in_hand(history.state, unsettled)
    own = _OwnAnswers(
        view("balances"),
        view("liability"),
        [view("waterfall", defaulter=defaulter) for defaulter in in_hand],
        [view("recoveries", defaulter=defaulter) for defaulter in in_hand],
    )
    return page.render(
        "member_summary.html",
        name,
        **member_heading(history.state, name),
        payments=payments_asked(history, name, unsettled),
        coming=_coming(page, unsettled),
        in_hand=in_hand,
        services=list(_by_service(page, own)),
        notes=[for_the_web(note) for answer in (own.balances, own.liability) for note in answer.notes],
    )


def _defaults_in_hand(state: State, unsettled: Answer) -> list[str]:
    """Those that were declared or realised lately, or that have left the member a sum to pay or to receive."""
    first_day = state.today - RECENT
    names = {name for name, default in state.defaults.items() if default.day >= first_day}
    names |= {name for each in state.rounds.values() if each.position.day >= first_day for name in each.defaulters}
    names |= {row.cause for row in unsettled.rows}
    return [name for name in state.defaults if name in names]


def _coming(page: Page, unsettled: Answer) -> Grid | None:
    """What the house owes the member, the soonest first."""
    rows = sorted((row for row in unsettled.rows if not KINDS[row.kind].to_house), key=lambda row: row.due)
    hidden = ["party", "amount", "tranche", "raised", "clause"]
    return page.table(_COMING, replace(unsettled, rows=rows), flat=True, hide=hidden) if rows else None


def _by_service(page: Page, own: _OwnAnswers) -> Iterator[ServiceSummary]:
    state = page.history.state
    balances = {row.service: row for row in own.balances.rows if row.tranche == CONTRIBUTION}
    liability = {row.service: row for row in own.liability.rows}
    for service in state.rulebook.services:
        currency = state.currency(service)
        nothing = to_decimal(0, currency)
        borne = sum(_amounts(own.waterfalls, service), nothing)
        recovered = sum(_amounts(own.recoveries, service), nothing)
        if service in balances or borne or recovered:
            yield ServiceSummary(service, currency, balances.get(service), liability.get(service), borne, recovered)


def _amounts(answers: list[Answer], service: str) -> Iterator[Decimal]:
    return (row.amount for answer in answers for row in answer.rows if row.service == service)
