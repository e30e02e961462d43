"""The eligibility list, prices, and the assets that realisations have sold."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.events.collateral import AssetListed, AssetSold


class Price(NamedTuple):
    """An asset's latest price, and the day on which it was set."""

    day: date
    price: Decimal


@dataclass(slots=True)
class Sale:
    """An asset that a realisation sold. The member may have `redeemed` it with cash."""

    day: date
    sold: AssetSold
    redeemed: bool = False


@dataclass(slots=True)
class CollateralRegister:
    """What the house knows of the assets that it accepts: terms, prices and sales."""

    listed: dict[str, list[AssetListed]] = field(default_factory=dict)  # by asset: the terms in force, and to come
    currencies: dict[str, str] = field(default_factory=dict)  # by asset that was ever deposited
    prices: dict[str, Price] = field(default_factory=dict)
    sales: list[Sale] = field(default_factory=list)
