"""Stress exposures, and the fund amount as defaults have reduced it and the house has raised it again."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import TYPE_CHECKING

from ledger.events.margins import ExposureRecorded
from ledger.events.sizing import FundAmountReached, FundIncreased, IncreaseAgreed, RequirementsCalculated
from ledger.money import to_minor
from ledger.state.evolution import evolves
from ledger.state.valuation import held
from ledger.values import CONTRIBUTION

if TYPE_CHECKING:
    from ledger.state.fund import State


@dataclass(slots=True)
class Exposures:
    """One service's latest figures."""

    losses: dict[str, dict[str, int]] = field(default_factory=dict)  # by scenario and party
    days: dict[str, date] = field(default_factory=dict)  # by party: its last figure


@dataclass(slots=True)
class Increase:
    amount: int
    unbound: list[str]  # the members of that day who have not agreed


def full_amount(state: State) -> int:
    return sum(to_minor(s.fund_amount, s.currency) for s in state.rulebook.services.values() if s.fund_amount)


def reduction(state: State) -> int:
    """The contributions applied, and what defaulters have left until it is repaid."""
    rules = state.rulebook.sizing
    if not (rules and rules.reduced_by_use and state.defaults):
        return 0
    draws = (draw for round in state.rounds.values() for share in round.shares.values() for draw in share.draws)
    left = sum(held(state, account) for account in state.accounts.values() if account.party in state.defaults)
    return left + sum(draw.amount for draw in draws if draw.tranche == CONTRIBUTION)


def proportion(state: State, party: str = "", reduced_by: int | None = None) -> Fraction:
    """The part of the full fund amount that binds the party; without one, with every increase."""
    if not (reduced_by := reduction(state) if reduced_by is None else reduced_by):
        return Fraction(1)
    full = full_amount(state)
    raised = sum(increase.amount for increase in state.increases if party not in increase.unbound)
    return Fraction(min(full, max(0, full - reduced_by + raised)), full)


def lapse_increases(state: State) -> None:
    """Before a new reduction: a repayment or refund may have made increases needless, and they must not mask it."""
    spare = sum(increase.amount for increase in state.increases) - reduction(state) if state.increases else 0
    for increase in reversed(state.increases):
        lapsed = max(0, min(spare, increase.amount))
        increase.amount -= lapsed
        spare -= lapsed


@evolves(ExposureRecorded)
def _exposure_recorded(state: State, event: ExposureRecorded) -> None:
    exposures = state.exposures.setdefault(event.service, Exposures())
    exposures.losses.setdefault(event.scenario, {})[event.party] = event.amount
    exposures.days[event.party] = state.today


@evolves(RequirementsCalculated)
def _calculated(state: State, event: RequirementsCalculated) -> None:
    state.calculated[event.service] = state.today


@evolves(FundAmountReached)
def _reached(state: State, event: FundAmountReached) -> None:
    state.transitioned[event.service] = event.day


@evolves(FundIncreased)
def _increased(state: State, event: FundIncreased) -> None:
    # Contributions may exceed the fund amount, so a reduction may too. An increase counts from nothing, not from below.
    below = max(0, reduction(state) - full_amount(state) - sum(increase.amount for increase in state.increases))
    state.increases.append(Increase(below + event.amount, sorted(state.members)))


@evolves(IncreaseAgreed)
def _agreed(state: State, event: IncreaseAgreed) -> None:
    for increase in state.increases:
        increase.unbound = [party for party in increase.unbound if party != event.party]
