from datetime import date
from decimal import Decimal

from ledger.events.base import Event
from ledger.keys import ByParty, CurrencyCode, Party, ServiceName


class ProviderAppointed(Event):
    """A member is a close-out provider in a service, or ceases to be one."""

    party: Party
    service: ServiceName
    for_baskets: int = 0
    ended: bool = False


class AuctionHeld(Event):
    """One basket of a defaulter's positions is put up for auction."""

    auction: str
    defaulter: Party
    service: ServiceName
    providers: ByParty[int]
    basket: str = ""


class BidRecorded(Event):
    """A member's bid in an auction."""

    auction: str
    defaulter: Party
    party: Party
    compliant: bool
    price: Decimal | None = None
    _numbers = ("price",)


class BasketLossRecorded(Event):
    """The part of a default's loss that arose on one basket."""

    defaulter: Party
    basket: str
    currency: CurrencyCode
    cost: int
    margin: int


class PositionRecorded(Event):
    """A party's open position in one contract."""

    party: Party
    service: ServiceName
    contract: str
    kind: str
    quantity: int
    counterparty: Party = ""
    transferred: bool = False
    margin: int | None = None


class QuoteRecorded(Event):
    """A member's price for one contract."""

    party: Party
    service: ServiceName
    contract: str
    price: Decimal
    _numbers = ("price",)


class TearUpNotified(Event):
    """The house gives notice that it will tear up the defaulter's remaining positions."""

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
