from collections.abc import Iterable
from datetime import date

from ledger.events.base import Event, Movement
from ledger.keys import CurrencyCode, Party, ServiceName
from ledger.values import HOUSE


class RequirementsCalculated(Event):
    """An ordinary calculation for all members of the service."""

    service: ServiceName


class FundAmountReached(Event):
    """From the calculation as at `day`, the service shares out its fund amount."""

    service: ServiceName
    day: date


class FundIncreased(Event):
    """The house raises the amount of the fund."""

    currency: CurrencyCode
    amount: int

    def movements(self) -> Iterable[Movement]:
        return (Movement(HOUSE, "", "raises the fund amount by", self.currency, self.amount),)


class IncreaseAgreed(Event):
    """A member accepts the increases of the fund so far."""

    party: Party
