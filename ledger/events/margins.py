from decimal import Decimal

from ledger.events.base import PartyAmount


class MarginRecorded(PartyAmount):
    """A member's margin requirement on one day, for sizing."""

    account: str = "house"
    volume: Decimal | None = None
    _numbers = ("volume",)


class ExposureRecorded(PartyAmount):
    """The loss that a member's default would bring in one stress scenario."""

    scenario: str
