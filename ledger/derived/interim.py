"""Interim periods, and the fences that depend on them. Whether one holds is a function of the day asked about."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta

from ledger.derived.valuation import held
from ledger.events.defaults import InterimPeriod, RelevantDefault
from ledger.keys import UNFENCED, ByFence, Fence, ServiceName, period_fence, window_fence
from ledger.records.accounts import Account
from ledger.records.fund import State

Periods = Mapping[str, Iterable[InterimPeriod]]


def periods_on(periods: Periods, service: ServiceName, day: date) -> list[InterimPeriod]:
    scopes = {service, ""}
    return [period for scope in scopes for period in periods.get(scope, ()) if period.last_day >= day >= period.start]


def defaulters_on(periods: Periods, service: ServiceName, day: date) -> set[str]:
    """The defaults whose interim period includes `day`."""
    return {default.defaulter for period in periods_on(periods, service, day) for default in period.defaults}


def next_period_end(state: State) -> date | None:
    """The first day from today on which a period may prove to end. Until a loss is found, nobody knows which will."""
    latest = next(reversed(state.defaults.values()), None)
    rules = state.rulebook.interim
    if latest is None or rules is None:
        return None
    today = state.today
    if (today - latest.day).days > rules.days:
        return None
    lengths = [timedelta(days=days) for days in (rules.days, rules.max_days) if days is not None]
    earliest = today - max(lengths)
    ends = [each.day + length for each in state.defaults.values() if each.day >= earliest for length in lengths]
    return min(end for end in ends if end >= today)


def open_window(state: State, service: ServiceName) -> Fence:
    """The fence for a house refill made now, if a window is open. A window closes with its period."""
    ends = state.refill_windows.get(service)
    is_open = ends and state.today < ends and defaulters_on(state.periods, service, state.today)
    return window_fence(ends) if ends and is_open else UNFENCED


def fenced_lots(state: State, account: Account, periods: Periods | None = None) -> ByFence[int]:
    """The lots that rank last now."""
    if not account.lots:
        return {}
    current = defaulters_on(state.periods if periods is None else periods, account.service, state.today)
    fences = {period_fence(defaulter) for defaulter in current} | {open_window(state, account.service)}
    return {fence: amount for fence, amount in account.lots.items() if fence in fences}


def ring_fenced(state: State, account: Account) -> int:
    return min(sum(fenced_lots(state, account).values()), held(state, account))


def periods_from(defaults: Iterable[RelevantDefault]) -> tuple[InterimPeriod, ...]:
    """The periods of one service, given its relevant defaults in the order declared."""
    periods: list[InterimPeriod] = []
    for default in defaults:
        last_day = default.declared + timedelta(days=default.days)
        running = periods[-1] if periods else None
        limit = running.defaults[0].max_days if running else None
        if running and limit is not None and default.declared <= running.last_day:
            last_day = min(max(last_day, running.last_day), running.start + timedelta(days=limit))
            periods[-1] = InterimPeriod(start=running.start, last_day=last_day, defaults=(*running.defaults, default))
        else:
            periods.append(InterimPeriod(start=default.declared, last_day=last_day, defaults=(default,)))
    return tuple(periods)


def lots_left(state: State, account: Account) -> ByFence[int]:
    """The lots that an account still holds after a fall. Untagged money goes first, and then the oldest lots."""
    lots = {fence: amount for fence, amount in account.lots.items() if amount > 0}
    gone = sum(lots.values()) - held(state, account)
    left = {}
    for fence, amount in lots.items():
        if gone < amount:
            left[fence] = amount - max(0, gone)
        gone -= amount
    return left
