from decimal import Decimal

from ledger.events.base import Event


class InterestRateSet(Event):
    """`rate` is the reference rate with the rulebook's rounding and spread, in per cent a year."""

    reference: Decimal
    rate: Decimal
    _numbers = ("reference", "rate")


class InterestAccrued(Event):
    """Interest for all days before today has become the obligations beside it."""
