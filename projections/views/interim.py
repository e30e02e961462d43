from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger import History
from ledger.rulebook import provisions
from projections.declaration import DEFAULTS, Filters, declare


class Period(NamedTuple):
    """One interim period.

    Columns:
        service: The service that it covers. Empty if it spans them all.
        start: The day on which its first default was declared.
        last_day: Its last day, as the defaults known so far have extended it.
        status: open or ended.
        defaulters: The members whose defaults opened or extended it.
    """

    service: str
    start: date
    last_day: date
    status: str
    defaulters: str


@declare(Period, group=DEFAULTS, parties=(), needs=provisions.INTERIM)
def interim(history: History, options: Filters) -> Iterator[Period]:
    """Interim periods, open and ended. One without a service spans them all."""
    state = history.state
    for service, periods in sorted(state.periods.items()):
        member = state.members.get(options.member or "")
        if member and service and service not in member.admitted:
            continue
        for period in periods:
            status = "open" if state.today <= period.last_day else "ended"
            defaulters = ", ".join(default.defaulter for default in period.defaults)
            yield Period(service or options.service or "", period.start, period.last_day, status, defaulters)
