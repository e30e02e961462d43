"""Closing the accounts of a period, and reopening them."""

from collections.abc import Sequence
from datetime import date

from pydantic import Field

from ledger.commands.base import Command, Reason
from ledger.values import Day, Text

GROUP = "Closing a period"


class ClosePeriod(Command, group=GROUP, example="--until 2025-03-31"):
    """Close the accounts up to a day. Nothing may then be recorded, voided or restated on or before it."""

    until: Day = Field(description="The last day of the period")
    reason: Reason = None


class ReopenPeriod(Command, group=GROUP, example="--reason 'a payment of 31 March was booked to the wrong member'"):
    """Reopen the period that was closed last, so that it can be corrected."""

    reason: Text = Field(description="Why it is reopened")
    since: Day | None = Field(None, description="Reopen the period that holds this day, and every later one")

    def leaves_closed(self, closes: Sequence[date]) -> list[date]:
        """Of the last days of the closed periods, those that stay so. A period is reopened whole."""
        if self.since is None:
            return list(closes[:-1])
        return [day for day in closes if day < self.since]
