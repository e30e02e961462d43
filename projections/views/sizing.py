from collections.abc import Iterator
from typing import NamedTuple

from ledger import History
from ledger.derived import cover
from ledger.derived.capital import capital_held, notified_size, targets
from ledger.derived.fund_amount import proportion
from ledger.derived.standing import stands
from ledger.derived.valuation import held
from ledger.money import to_decimal, to_minor
from ledger.state import State
from ledger.values import HOUSE, plain
from projections.declaration import FUND, Filters, Money, Note, declare
from projections.views.collateral import stale_notes


class SizeFigure(NamedTuple):
    """One figure in the sizing of a fund.

    Columns:
        figure: cover 1, cover 2, house capital, buffer or floor; the size that follows from them; the sum of the
            notified requirements; or what the members hold.
        amount: The figure's value.
        basis: What it rests on, such as the members and the scenario of a cover.
    """

    service: str
    currency: str
    figure: str
    amount: Money
    basis: str
    clause: str


@declare(SizeFigure, group=FUND, sections=("service", "currency"), extras=("clause",), parties=())
def fund_size(history: History, options: Filters) -> Iterator[SizeFigure | Note]:
    """The size that stress exposures or the rulebook give each fund, beside what is notified and held."""
    state = history.state
    sizing = history.rulebook.sizing
    for service in (each for each in history.rulebook.markets if cover.participants(state, each)):
        rules = history.rulebook.services[service]
        clause = rules.cite("floor") if rules.floor or not sizing else sizing.clause
        figures = list(_figures(state, service, named=not options.member))
        if sizing and sizing.cover and not figures:
            yield Note(f"No stress exposure in {service} is recorded, so its size is unknown.")
        if figures and (first := cover.look_back_from(state)) and not rules.fund_amount:
            yield Note(f"Each cover is the worst of the stress results from {first} on.")
        if lacking := cover.unstressed(state, service):
            yield Note(
                f"Exposures in {service} are missing, and count as 0, for {len(lacking)}; dfl status names them."
            )
        funded = sum(held(state, account) for account in state.contributions(service) if stands(state, account))
        figures += [("notified", notified_size(state, service), ""), ("held", funded, "after haircut")]
        for figure, amount, basis in figures:
            yield SizeFigure(service, rules.currency, figure, to_decimal(amount, rules.currency), basis, clause)


def _figures(state: State, service: str, named: bool) -> Iterator[tuple[str, int, str]]:
    """A member's own view does not say whose exposures are the largest."""
    rules = state.rulebook.services[service]
    sizing = state.rulebook.sizing
    if rules.fund_amount:
        scale = proportion(state)
        yield "size", round(to_minor(rules.fund_amount, rules.currency) * scale), "fixed" if scale == 1 else "reduced"
    elif size := cover.fund_size(state, service):
        yield "cover 1", size.one.amount, str(size.one) if named else ""
        if sizing and sizing.cover == "two":
            yield "cover 2", size.two.amount, str(size.two) if named else ""
            yield "house capital", size.capital, "counts towards cover 2"
        if rules.buffer_percent:
            yield "buffer", size.buffer, f"{plain(rules.buffer_percent)} per cent of fund and capital"
        yield "floor", size.floor, ""
        yield "size", size.amount, ""


class Capital(NamedTuple):
    """One tranche of the house's capital.

    Columns:
        party: Always HOUSE.
        tranche: The tranche's name, such as junior.
        target: What the rulebook has the house put in it. Empty if no size can be worked out.
        held: What is in it.
        shortfall: What it lacks of the target.
        basis: How the target is worked out.
    """

    party: str
    tranche: str
    service: str
    currency: str
    target: Money | None
    held: Money
    shortfall: Money | None
    basis: str
    clause: str


@declare(Capital, group=FUND, sections=("party", "tranche", "service", "currency"), extras=("clause",))
def capital(history: History, options: Filters) -> Iterator[Capital | Note]:
    """What the rulebook has the house put in each tranche, and what is there."""
    state = history.state
    for t in targets(state):
        has = capital_held(state, t.tranche, t.service)
        target = None if t.amount is None else to_decimal(t.amount, t.currency)
        lacking = None if t.amount is None else to_decimal(max(0, t.amount - has), t.currency)
        clause = state.rulebook.tranches[t.tranche].clause
        yield Capital(
            HOUSE, t.tranche, t.service, t.currency, target, to_decimal(has, t.currency), lacking, t.basis, clause
        )
        yield from stale_notes(t.stale)
