"""Contribution days and quarter days, as the calendar and the interim periods known now make them."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import count

from ledger.calendar import DAY, BusinessDays, DaySpan
from ledger.derived.interim import periods_on
from ledger.events.defaults import InterimPeriod
from ledger.keys import ServiceName
from ledger.records.fund import State


def yearly(calendar: BusinessDays, month_days: Sequence[str], start: date) -> Iterator[date]:
    """These days of each year, each moved to a business day, from `start` on without end."""
    for year in count(max(start.year - 1, calendar.first_year)):
        for each in sorted(month_days):
            if (day := calendar.yearly(year, each)) >= start:
                yield day


def reference_period(calendar: BusinessDays, quarter_days: Sequence[str], today: date) -> DaySpan:
    """The latest period that ends on a quarter day, today at the latest."""
    past = [date(calendar.first_year, 1, 1) - DAY] * 2
    days = yearly(calendar, quarter_days, date(today.year - 2, 1, 1))
    while (day := next(days)) <= today:
        past.append(day)
    return DaySpan(past[-2] + DAY, past[-1])


def periods_of(state: State, service: ServiceName) -> list[InterimPeriod]:
    return [period for scope in {service, ""} for period in state.periods.get(scope, ())]


def in_period(state: State, service: ServiceName, day: date) -> bool:
    return any(periods_on(state.periods, service, day))


def _added_days(state: State, service: ServiceName) -> list[date]:
    """Those that the house has added. One that falls in an interim period is cancelled."""
    return [day for day in state.additional_days.get(service, ()) if not in_period(state, service, day)]


def _special_days(state: State, service: ServiceName) -> list[date]:
    """The contribution days that are not the yearly ones: the day after each interim period, and those added."""
    if state.rulebook.requirements.pause_days is None:
        return []
    after_periods = [state.rulebook.business_days.after(period.last_day, 1) for period in periods_of(state, service)]
    return [*after_periods, *_added_days(state, service)]


def is_cancelled(state: State, service: ServiceName, day: date) -> bool:
    """Whether a day that would have been a contribution day is none."""
    pause = state.rulebook.requirements.pause_days
    calendar = state.rulebook.business_days
    if pause is None or day in _special_days(state, service):
        return False
    pauses = [*(period.last_day for period in periods_of(state, service)), *_added_days(state, service)]
    return in_period(state, service, day) or any(start < day <= calendar.after(start, pause) for start in pauses)


def contribution_day(state: State, service: ServiceName, earliest: date) -> date:
    """The first contribution day on or after `earliest`. The rulebook must have some."""
    days = yearly(state.rulebook.business_days, state.rulebook.requirements.contribution_days, earliest)
    ordinary = next(day for day in days if not is_cancelled(state, service, day))
    return min([ordinary, *(day for day in _special_days(state, service) if day >= earliest)])


def moved(state: State, service: ServiceName, notified: date, day: date) -> date:
    """The day of a requirement that was notified for `day`, which may since have been cancelled or overtaken."""
    sooner = (each for each in _special_days(state, service) if notified < each < day)
    day = min((each for each in sooner if notified <= notification_day(state, each)), default=day)
    return contribution_day(state, service, day) if is_cancelled(state, service, day) else day


def notification_day(state: State, day: date) -> date:
    """The last day on which requirements for a contribution day can be notified."""
    return state.rulebook.business_days.after(day, -state.rulebook.requirements.notice_days)
