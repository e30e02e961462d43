"""Interim periods, refill windows and requests for replenishment."""

from ledger.derived.interim import open_window
from ledger.events.defaults import InterimPeriodsSet, RefillWindowOpened, ReplenishmentRequested
from ledger.records.fund import State
from ledger.state.evolution import evolves


@evolves(InterimPeriodsSet)
def _periods_set(state: State, event: InterimPeriodsSet) -> None:
    # Refills that regained their rank when the period ended keep it, even if the period now reopens.
    if not open_window(state, event.service):
        state.refill_windows.pop(event.service, None)
    state.periods[event.service] = event.periods


@evolves(RefillWindowOpened)
def _window_opened(state: State, event: RefillWindowOpened) -> None:
    state.refill_windows[event.service] = event.ends


@evolves(ReplenishmentRequested)
def _replenishment_requested(state: State, event: ReplenishmentRequested) -> None:
    state.top_ups[event.service] = len(state.rounds)
