"""Interest that has accrued and is not yet payable."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ledger.calendar import DAY
from ledger.events.obligations import ObligationKind
from ledger.records.fund import State
from ledger.records.interest import InterestSpan
from ledger.records.obligations import Obligation
from ledger.rulebook.treasury import Interest
from ledger.values import HOUSE


def late_span(state: State, obligation: Obligation, amount: int) -> InterestSpan | None:
    """The days of the transition on which this much of a notified requirement has been late."""
    rules = state.rulebook.transition
    if rules is None or obligation.kind != ObligationKind.CONTRIBUTION or obligation.party == HOUSE:
        return None
    first = max(obligation.due, state.accruals.since)
    last = min(state.today, rules.last_day)
    late = obligation.raised < obligation.due < state.today and first <= last
    return InterestSpan(obligation.party, obligation.service, amount, first, last) if late else None


class Accrual(NamedTuple):
    """A span at one rate. `rate` is None if none had been recorded by its first day."""

    span: InterestSpan
    rate: Decimal | None
    interest: Fraction


def interest_rules(state: State) -> Interest | None:
    return state.rulebook.interest or state.rulebook.transition


def accruals(state: State, rules: Interest) -> Iterator[Accrual]:
    """What has accrued and is not yet payable."""
    rates: list[tuple[date, Decimal | None]] = [(date.min, None), *state.accruals.rates.items(), (date.max, None)]
    for span in sorted(_spans(state)):
        for (start, rate), (end, _) in pairwise(rates):
            first = max(start, span.first)
            last = min(end - DAY, span.last)
            if first <= last:
                years = Fraction((last - first).days + 1, rules.year_days)
                yield Accrual(
                    span._replace(first=first, last=last), rate, span.amount * Fraction(rate or 0) / 100 * years
                )


def _spans(state: State) -> Iterator[InterestSpan]:
    """A contribution earns on each day's closing balance, so today has not yet earned."""
    for key, balances in state.accruals.balances.items():
        account = state.accounts[key]
        for (first, amount), (end, _) in pairwise([*balances.items(), (state.today, 0)]):
            if amount and first < end:
                yield InterestSpan(account.party, account.service, amount, first, end - DAY)
    yield from state.accruals.late
    for own in state.obligations.values() if state.rulebook.transition else ():
        yield from filter(None, (late_span(state, each, each.outstanding) for each in own.values()))
