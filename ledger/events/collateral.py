"""Assets other than a service's own currency. A quantity is kept in minor units of the asset's currency."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal

from ledger.events.base import Event, Movement
from ledger.keys import ByFence, CurrencyCode, Party, ServiceName
from ledger.rulebook.treasury import AssetKind

# The classes of the CPMI-IOSCO disclosure 4.3, with guarantees, and cash whose place of deposit is not recorded.
AssetClass = Literal[
    "cash",
    "cash-central-bank",
    "cash-other-central-bank",
    "cash-secured",
    "cash-unsecured",
    "sovereign-domestic",
    "sovereign-other",
    "agency",
    "municipal",
    "corporate",
    "equity",
    "gold",
    "commodity",
    "fund",
    "guarantee",
    "other",
]


def kind_of(asset_class: str) -> AssetKind:
    if asset_class.startswith("cash"):
        return "cash"
    if asset_class in ("sovereign-domestic", "sovereign-other", "agency", "municipal", "corporate"):
        return "debt"
    return "guarantee" if asset_class == "guarantee" else "other"


class AssetListed(Event):
    """The asset's terms from `effective`, in place of any that were to begin then or later."""

    asset: str
    effective: date
    asset_class: AssetClass
    currency: CurrencyCode
    haircut: Decimal
    per: Decimal = Decimal(1)
    eligible: bool = True
    _numbers = ("haircut", "per")


class PriceSet(Event):
    """An asset's price, from now on."""

    asset: str
    price: Decimal
    _numbers = ("price",)


class AssetMoved(Event):
    """The base of events that move a quantity of an asset in or out of an account."""

    abstract = True

    party: Party
    service: ServiceName
    asset: str
    asset_currency: CurrencyCode
    quantity: int

    def movement(self, verb: str, defaulter: Party = "") -> Movement:
        what = f"{verb} cash" if self.asset == self.asset_currency else f"{verb} {self.asset}, quantity"
        return Movement(self.party, self.service, what, self.asset_currency, self.quantity, defaulter=defaulter)


class AssetDeposited(AssetMoved):
    """`lots` is the value that answers calls, by fence. Any other value follows prices, and is not stored."""

    lots: ByFence[int] = {}

    def movements(self) -> Iterable[Movement]:
        return (self.movement("posts"),)


class AssetReturned(AssetMoved):
    """A member gets back an asset that it had deposited. `lots` are those of a deposit that the bank takes back."""

    lots: ByFence[int] = {}

    def movements(self) -> Iterable[Movement]:
        return (self.movement("gets back"),)


class AssetSold(AssetMoved):
    """Realised at that day's value before haircut, `amount`, which joins the account's cash."""

    currency: CurrencyCode
    amount: int
    defaulter: Party = ""

    def movements(self) -> Iterable[Movement]:
        what = f"gives up {self.asset}, worth"
        return (Movement(self.party, self.service, what, self.currency, self.amount, defaulter=self.defaulter),)


class AssetRedeemed(AssetMoved):
    """The party pays the value of the sale with this index itself, and so keeps the asset."""

    sale: int
    currency: CurrencyCode
    amount: int

    def movements(self) -> Iterable[Movement]:
        return (Movement(self.party, self.service, f"pays, to keep {self.asset}", self.currency, self.amount),)
