from collections.abc import Iterator
from datetime import date, time
from itertools import takewhile
from typing import NamedTuple

from pydantic import Field

from ledger import History
from ledger.calendar import DAY, add_months
from ledger.derived.cover import participants
from ledger.derived.schedule import contribution_day, notification_day, periods_of, yearly
from ledger.state import State
from projections.declaration import FUND, Filters, declare
from projections.findings.agenda import direct_debit, month_end


class CalendarFilters(Filters):
    months: int = Field(3, ge=1, le=60, description="How many months ahead")


class Date(NamedTuple):
    """One day on which something falls due.

    Columns:
        day: The date.
        time: The time of day, where the rulebook fixes one.
        event: What falls on that day, such as a contribution day or the last day to notify requirements.
    """

    service: str
    day: date
    time: time | None
    event: str
    clause: str


@declare(Date, group=FUND, sections=("service",), parties=(), ignores=("member",))
def calendar(history: History, options: CalendarFilters) -> Iterator[Date]:
    """The contribution days, quarter days and house deadlines ahead, as the interim periods known now leave them."""
    state = history.state
    markets = history.rulebook.markets
    last = add_months(state.today, options.months)
    chosen = [options.service] if options.service else [s for s in markets if participants(state, s)] or markets
    for service in chosen:
        dates = (each for each in _dates(state, service, last) if state.today <= each.day <= last)
        yield from sorted(dates, key=lambda each: (each.day, each.time or time.max))


def _dates(state: State, service: str, last: date) -> Iterator[Date]:
    rulebook = state.rulebook
    day = state.today - DAY
    rules = rulebook.requirements
    sizing = rulebook.sizing
    while rules.contribution_days and day <= last:
        day = contribution_day(state, service, day + DAY)
        yield Date(service, notification_day(state, day), None, "last day to notify", rules.clause)
        if debit := direct_debit(state):
            yield Date(service, day, debit, "direct debit", rules.cite("direct_debit_minutes"))
        yield Date(service, day, rules.cut_off, "contribution day", rules.cite("contribution_days"))
    if sizing and sizing.quarter_days:
        for day in takewhile(last.__ge__, yearly(rulebook.business_days, sizing.quarter_days, state.today)):
            yield Date(service, day, None, "quarter day", sizing.cite("quarter_days"))
    if sizing and sizing.month_end:
        for months in range((last - state.today).days // 28 + 1):
            day = month_end(state, add_months(state.today, months))
            yield Date(service, day, None, "set requirements", sizing.cite("month_end"))
    for period in periods_of(state, service) if rulebook.interim else ():
        yield Date(service, period.last_day, None, "last day of the interim period", (rulebook.interim or rules).clause)
    if rulebook.transition:
        yield Date(
            service,
            rulebook.transition.last_day,
            None,
            "last day of the transition",
            rulebook.transition.cite("last_day"),
        )
