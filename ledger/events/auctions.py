from datetime import date
from decimal import Decimal

from ledger.events.base import Event


class ProviderAppointed(Event):
    party: str
    service: str
    for_baskets: int = 0
    ended: bool = False


class AuctionHeld(Event):
    auction: str
    defaulter: str
    service: str
    providers: dict[str, int]
    basket: str = ""


class BidRecorded(Event):
    auction: str
    defaulter: str
    party: str
    compliant: bool
    price: Decimal | None = None
    _numbers = ("price",)


class BasketLossRecorded(Event):
    defaulter: str
    basket: str
    currency: str
    cost: int
    margin: int


class PositionRecorded(Event):
    party: str
    service: str
    contract: str
    kind: str
    quantity: int
    counterparty: str = ""
    transferred: bool = False
    margin: int | None = None


class QuoteRecorded(Event):
    party: str
    service: str
    contract: str
    price: Decimal
    _numbers = ("price",)


class TearUpNotified(Event):
    defaulter: str
    service: str
    day: date


class TornUp(Event):
    """`changes` is each survivor's change of position in contracts, and `values` that change at the price."""

    defaulter: str
    service: str
    contract: str
    kind: str
    method: str
    clause: str
    currency: str
    price: Decimal
    changes: dict[str, int]
    values: dict[str, int]
    _numbers = ("price",)
