"""Stress exposures, calculations, and increases of the fund amount."""

from bisect import bisect_left
from datetime import timedelta
from operator import attrgetter

from ledger.derived.fund_amount import below_nothing, needless_increase
from ledger.events.disclosure import KccpRecorded
from ledger.events.margins import ExposureRecorded
from ledger.events.sizing import FundAmountReached, FundIncreased, IncreaseAgreed, RequirementsCalculated
from ledger.records.fund import State
from ledger.records.sizing import ExposureChange, Exposures, Increase, Kccp
from ledger.rulebook.treasury import LONGEST_LOOK_BACK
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
    today = state.today
    figures = exposures.losses.setdefault(event.scenario, {})
    if rise := event.amount - figures.get(event.party, 0):
        oldest = today - timedelta(days=LONGEST_LOOK_BACK)
        del exposures.changes[: bisect_left(exposures.changes, oldest, key=attrgetter("day"))]
        exposures.changes.append(ExposureChange(today, event.scenario, event.party, rise))
    figures[event.party] = event.amount
    exposures.days[event.party] = today


@evolves(KccpRecorded)
def _kccp_recorded(state: State, event: KccpRecorded) -> None:
    state.kccp[event.service] = Kccp(state.today, event.amount)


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
