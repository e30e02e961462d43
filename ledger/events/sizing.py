from collections.abc import Iterable
from datetime import date

from ledger.events.base import Event, Movement
from ledger.values import HOUSE


class RequirementsCalculated(Event):
    """An ordinary calculation for all members of the service."""

    service: str


class FundAmountReached(Event):
    """From the calculation as at `day`, the service shares out its fund amount."""

    service: str
    day: date


class FundIncreased(Event):
    currency: str
    amount: int

    def movements(self) -> Iterable[Movement]:
        return (Movement(HOUSE, "", "raises the fund amount by", self.currency, self.amount),)


class IncreaseAgreed(Event):
    party: str
