from datetime import date
from decimal import Decimal

from ledger.events.base import Event
from ledger.keys import ByParty, CurrencyCode, Party, ServiceName


class ProviderAppointed(Event):
    party: Party
    service: ServiceName
    for_baskets: int = 0
    ended: bool = False


class AuctionHeld(Event):
    auction: str
    defaulter: Party
    service: ServiceName
    providers: ByParty[int]
    basket: str = ""


class BidRecorded(Event):
    auction: str
    defaulter: Party
    party: Party
    compliant: bool
    price: Decimal | None = None
    _numbers = ("price",)


class BasketLossRecorded(Event):
    defaulter: Party
    basket: str
    currency: CurrencyCode
    cost: int
    margin: int


class PositionRecorded(Event):
    party: Party
    service: ServiceName
    contract: str
    kind: str
    quantity: int
    counterparty: Party = ""
    transferred: bool = False
    margin: int | None = None


class QuoteRecorded(Event):
    party: Party
    service: ServiceName
    contract: str
    price: Decimal
    _numbers = ("price",)


class TearUpNotified(Event):
    defaulter: Party
    service: ServiceName
    day: date


class TornUp(Event):
    """`changes` is each survivor's change of position in contracts, and `values` that change at the price."""

    defaulter: Party
    service: ServiceName
    contract: str
    kind: str
    method: str
    clause: str
    currency: CurrencyCode
    price: Decimal
    changes: ByParty[int]
    values: ByParty[int]
    _numbers = ("price",)
