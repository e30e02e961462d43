from decimal import Decimal

from ledger.events.base import PartyAmount


class MarginRecorded(PartyAmount):
    account: str = "house"
    volume: Decimal | None = None


class ExposureRecorded(PartyAmount):
    scenario: str
