"""Stress exposures, calculations, and increases of the fund amount."""

from ledger.derived.fund_amount import below_nothing, needless_increase
from ledger.events.margins import ExposureRecorded
from ledger.events.sizing import FundAmountReached, FundIncreased, IncreaseAgreed, RequirementsCalculated
from ledger.records.fund import State
from ledger.records.sizing import Exposures, Increase
from ledger.state.evolution import evolves


def lapse_increases(state: State) -> None:
    """Before a new reduction, which needless increases must not mask. The latest lapse first."""
    spare = needless_increase(state)
    for increase in reversed(state.increases):
        lapsed = min(spare, increase.amount)
        increase.amount -= lapsed
        spare -= lapsed


@evolves(ExposureRecorded)
def _exposure_recorded(state: State, event: ExposureRecorded) -> None:
    exposures = state.exposures.setdefault(event.service, Exposures())
    exposures.losses.setdefault(event.scenario, {})[event.party] = event.amount
    exposures.days[event.party] = state.today


@evolves(RequirementsCalculated)
def _calculated(state: State, event: RequirementsCalculated) -> None:
    state.calculated[event.service] = state.today


@evolves(FundAmountReached)
def _reached(state: State, event: FundAmountReached) -> None:
    state.transitioned[event.service] = event.day


@evolves(FundIncreased)
def _increased(state: State, event: FundIncreased) -> None:
    state.increases.append(Increase(below_nothing(state) + event.amount, sorted(state.members)))


@evolves(IncreaseAgreed)
def _agreed(state: State, event: IncreaseAgreed) -> None:
    for increase in state.increases:
        increase.unbound = [party for party in increase.unbound if party != event.party]
