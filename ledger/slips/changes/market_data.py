"""Margins, exposures, rates, prices and haircuts."""

from ledger.derived.valuation import terms
from ledger.events.collateral import AssetListed, PriceSet
from ledger.events.contributions import RateSet
from ledger.events.disclosure import KccpRecorded
from ledger.events.interest import InterestRateSet
from ledger.events.margins import ExposureRecorded, MarginRecorded
from ledger.slips.changes.noting import Changes, Value, notes
from ledger.state import State


@notes(MarginRecorded)
def _margin(changes: Changes, state: State, event: MarginRecorded) -> None:
    name = ("margin, {} account", event.account, event.party, event.service, event.currency)
    try:
        changes.set(name, state.margins.last[event.service][event.party][event.account], event.amount)
    except KeyError:
        changes.set(name, None, event.amount)


@notes(ExposureRecorded)
def _exposure(changes: Changes, state: State, event: ExposureRecorded) -> None:
    name = ("exposure in {}", event.scenario, event.party, event.service, event.currency)
    try:
        changes.set(name, state.exposures[event.service].losses[event.scenario][event.party], event.amount)
    except KeyError:
        changes.set(name, None, event.amount)


@notes(KccpRecorded)
def _kccp(changes: Changes, state: State, event: KccpRecorded) -> None:
    before = state.kccp.get(event.service)
    changes.set(("K_CCP", "", "", event.service, event.currency), before.amount if before else None, event.amount)


@notes(RateSet)
def _rate(changes: Changes, state: State, event: RateSet) -> None:
    before = state.rates.get(event.currency)
    changes.set(("rate per euro", "", "", "", event.currency), before.per_euro if before else None, event.rate)


@notes(PriceSet)
def _price(changes: Changes, state: State, event: PriceSet) -> None:
    before = state.collateral.prices.get(event.asset)
    changes.set(("price of {}", event.asset, "", "", ""), before.price if before else None, event.price)


@notes(InterestRateSet)
def _interest(changes: Changes, state: State, event: InterestRateSet) -> None:
    before = next(reversed(state.accruals.rates.values()), None)
    changes.set(("per cent of interest, with the spread", "", "", "", ""), before, event.rate)


@notes(AssetListed)
def _listing(changes: Changes, state: State, event: AssetListed) -> None:
    def haircut(listed: AssetListed) -> Value:
        return listed.haircut if listed.eligible else "not eligible"

    before = terms(state, event.asset)
    name = ("haircut of {}", f"{event.asset} from {event.effective}", "", "", "")
    changes.set(name, haircut(before) if before else None, haircut(event))
