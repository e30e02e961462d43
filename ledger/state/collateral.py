"""The eligibility list, prices and rates."""

from ledger.events.collateral import AssetListed, PriceSet
from ledger.events.contributions import RateSet
from ledger.records.collateral import Price
from ledger.records.fund import State
from ledger.records.positions import Rate
from ledger.state.evolution import evolves


@evolves(AssetListed)
def _listed(state: State, event: AssetListed) -> None:
    earlier = [each for each in state.collateral.listed.get(event.asset, ()) if each.effective < event.effective]
    begun = sum(each.effective <= state.today for each in earlier)
    state.collateral.listed[event.asset] = [*earlier[max(0, begun - 1) :], event]


@evolves(PriceSet)
def _price_set(state: State, event: PriceSet) -> None:
    state.collateral.prices[event.asset] = Price(state.today, event.price)


@evolves(RateSet)
def _rate_set(state: State, event: RateSet) -> None:
    state.rates[event.currency] = Rate(state.today, event.rate)
