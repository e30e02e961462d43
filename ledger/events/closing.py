from datetime import date

from ledger.events.base import Event


class PeriodClosed(Event):
    """No entry that is recorded after this one may take effect on or before `until`, or void one that does."""

    until: date


class PeriodReopened(Event):
    """The accounts stay closed only up to `until`. Without that day, every period is open."""

    until: date | None = None
