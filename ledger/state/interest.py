"""What has borne interest since it was last made payable. Only a rulebook with interest keeps anything here."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from ledger.events.interest import InterestAccrued, InterestRateSet
from ledger.state.evolution import evolves
from ledger.values import CONTRIBUTION, HOUSE

if TYPE_CHECKING:
    from ledger.state.accounts import Account
    from ledger.state.fund import State
    from ledger.state.obligations import Obligation


class Span(NamedTuple):
    """A sum that bears interest from the first day to the last, both included."""

    party: str
    service: str
    amount: int
    first: date
    last: date


@dataclass(slots=True)
class Accruals:
    rates: dict[date, Decimal] = field(default_factory=dict)  # by first day, in order
    balances: dict[str, dict[date, int]] = field(default_factory=dict)  # by account key and day: the closing balance
    late: list[Span] = field(default_factory=list)
    since: date = date.min  # interest for earlier days has been made payable


def note_balance(state: State, account: Account) -> None:
    if state.rulebook.interest and account.tranche == CONTRIBUTION:
        balances = state.accruals.balances.setdefault(account.key, {})
        if next(reversed(balances.values()), 0) != account.cash:
            balances[state.today] = account.cash


def late_span(state: State, obligation: Obligation, amount: int) -> Span | None:
    """The days of the transition on which this much of a notified requirement has been late."""
    rules = state.rulebook.transition
    if rules is None or obligation.kind != "contribution" or obligation.party == HOUSE:
        return None
    first, last = max(obligation.due, state.accruals.since), min(state.today, rules.last_day)
    late = obligation.raised < obligation.due < state.today and first <= last
    return Span(obligation.party, obligation.service, amount, first, last) if late else None


def note_late(state: State, obligation: Obligation, amount: int) -> None:
    if span := late_span(state, obligation, amount):
        state.accruals.late.append(span)


@evolves(InterestRateSet)
def _rate_set(state: State, event: InterestRateSet) -> None:
    state.accruals.rates[state.today] = event.rate


@evolves(InterestAccrued)
def _accrued(state: State, event: InterestAccrued) -> None:
    today, before = state.today, state.accruals
    state.accruals = Accruals(dict(list(before.rates.items())[-1:]), since=today)
    for account in state.accounts.values():
        note_balance(state, account)
