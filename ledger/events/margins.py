from decimal import Decimal

from ledger.events.base import PartyAmount


class MarginRecorded(PartyAmount):
    account: str = "house"
    volume: Decimal | None = None
    _numbers = ("volume",)


class ExposureRecorded(PartyAmount):
    scenario: str
