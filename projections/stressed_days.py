"""Each business day's largest stress losses, beside the prefunded resources of that day."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger import History
from ledger.calendar import DAY, add_months
from ledger.derived.cover import Cover, largest_defaults
from ledger.derived.prefunded import prefunded, total_in
from ledger.derived.valuation import stale_rates
from ledger.instants import TICK, instant
from ledger.state import State
from ledger.store.snapshots import fold
from projections.funds import DisclosedFund, cleared_funds


class StressedDay(NamedTuple):
    """One fund at the end of a day. `resources` is None if a rate that they need had never been recorded.

    `is_fresh` says that a figure was recorded since the business day before, and otherwise that day's still stand.
    """

    day: date
    fund: DisclosedFund
    one: Cover
    two: Cover
    resources: int | None
    is_fresh: bool

    def excess(self, loss: Cover) -> int | None:
        return None if self.resources is None else max(0, loss.amount - self.resources)


def twelve_months_to(last: date) -> date:
    """The first day of the twelve months that end on `last`."""
    return add_months(last + DAY, -12)


def stressed_days(history: History, first: date) -> Iterator[StressedDay]:
    """From `first` to the history's day. A fund has none before its first exposure is recorded."""
    previous = first - DAY
    for state in _ends_of_days(history, first):
        today = state.today
        if state.exposures and state.rulebook.business_days.is_open(today):
            for fund in cleared_funds(state.rulebook):
                if losses := largest_defaults(state, fund.services, fund.currency):
                    is_fresh = _last_recorded(state, fund) > previous
                    yield StressedDay(today, fund, *losses, _resources(state, fund), is_fresh)
            previous = today


def _ends_of_days(history: History, first: date) -> Iterator[State]:
    """One state, which moves on to the last instant of each day."""
    zone = history.rulebook.zone
    start = instant(first, zone)
    state = history.at(start - TICK).state
    entries = history.entries(start)
    entry = next(entries, None)
    for days in range((history.state.today - first).days + 1):
        end = min(history.as_of, instant(first + days * DAY, zone, end_of_day=True))
        while entry and entry.at <= end:
            fold(state, entry)
            entry = next(entries, None)
        state.now = end
        yield state


def _last_recorded(state: State, fund: DisclosedFund) -> date:
    own = (state.exposures[service] for service in fund.services if service in state.exposures)
    return max(day for exposures in own for day in exposures.days.values())


def _resources(state: State, fund: DisclosedFund) -> int | None:
    resources = prefunded(state, fund.services, beyond_own_fund=True)
    currencies = {fund.currency, *(each.currency for each in resources if each.amount)}
    if any(each.day is None for each in stale_rates(state, currencies)):
        return None
    return total_in(state, resources, fund.currency)
