"""The periods whose accounts are closed."""

from ledger.events.closing import PeriodClosed, PeriodReopened
from ledger.records.fund import State
from ledger.state.evolution import evolves


@evolves(PeriodClosed)
def _closed(state: State, event: PeriodClosed) -> None:
    state.closes.append(event.until)


@evolves(PeriodReopened)
def _reopened(state: State, event: PeriodReopened) -> None:
    state.closes = [day for day in state.closes if event.until and day <= event.until]
