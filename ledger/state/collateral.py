"""The eligibility list, prices, and the assets that realisations have sold."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from ledger.events.collateral import AssetListed, AssetSold, PriceSet
from ledger.state.evolution import evolves

if TYPE_CHECKING:
    from ledger.state.fund import State


class Price(NamedTuple):
    day: date
    price: Decimal


@dataclass(slots=True)
class Sale:
    day: date
    sold: AssetSold
    redeemed: bool = False


@dataclass(slots=True)
class Collateral:
    listed: dict[str, list[AssetListed]] = field(default_factory=dict)  # by asset: the terms in force, and to come
    currencies: dict[str, str] = field(default_factory=dict)  # by asset that was ever deposited
    prices: dict[str, Price] = field(default_factory=dict)
    sales: list[Sale] = field(default_factory=list)


def terms(state: State, asset: str) -> AssetListed | None:
    """The asset's terms today. Cash that the house has not listed is as eligible as the rulebook says."""
    if listed := state.collateral.listed.get(asset):
        today = state.today
        if found := next((each for each in reversed(listed) if each.effective <= today), None):
            return found
    rules = state.rulebook.collateral
    eligible = rules is not None and asset in rules.currencies
    if eligible or state.collateral.currencies.get(asset) == asset:
        return AssetListed(
            asset=asset, effective=date.min, asset_class="cash", currency=asset, haircut=Decimal(0), eligible=eligible
        )
    return None


@evolves(AssetListed)
def _listed(state: State, event: AssetListed) -> None:
    earlier = [each for each in state.collateral.listed.get(event.asset, ()) if each.effective < event.effective]
    begun = sum(each.effective <= state.today for each in earlier)
    state.collateral.listed[event.asset] = [*earlier[max(0, begun - 1) :], event]


@evolves(PriceSet)
def _price_set(state: State, event: PriceSet) -> None:
    state.collateral.prices[event.asset] = Price(state.today, event.price)
