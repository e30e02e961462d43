"""The period that a question covers. It ends at the history's instant."""

from datetime import datetime

from pydantic import Field

from ledger import History, Refusal
from ledger.instants import BEGINNING, TICK, instant
from ledger.values import Name
from projections.declaration import Filters

WITH_THE_BOOK = BEGINNING + TICK  # just after entry 1, which holds only the rulebook


class PeriodOptions(Filters):
    since: Name | None = Field(None, description="When the period begins. Default: with the book")


def period_start(history: History, since: str | None) -> datetime:
    """The period's first instant. A date alone stands for the beginning of that day."""
    zone = history.rulebook.zone
    start = instant(since, zone, field="since") if since else WITH_THE_BOOK
    if start > history.as_of:
        end = history.as_of.astimezone(zone)
        message = f"since is after {end:%Y-%m-%d %H:%M}, the instant asked about"
        raise Refusal("option-is-invalid", message, field="since")
    return start


def when_last_recorded(history: History) -> History:
    """The same knowledge on the day of its last entry, for what is done after a period, such as closing it."""
    return history.at(max(history.as_of, history.numbered(history.entry).recorded))
