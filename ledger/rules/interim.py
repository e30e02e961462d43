"""Which interim periods follow from a set of defaults."""

from collections.abc import Iterable
from datetime import timedelta

from ledger.events.defaults import InterimPeriod, RelevantDefault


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
