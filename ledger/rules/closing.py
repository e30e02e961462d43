"""Closing and reopening periods. `ledger.appending.closed` keeps late rows out of them."""

from collections.abc import Iterator

from ledger.commands.closing import ClosePeriod, ReopenPeriod
from ledger.events import Event
from ledger.events.closing import PeriodClosed, PeriodReopened
from ledger.instants import instant
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import needs_revision


@decides(ClosePeriod)
def _close(state: State, command: ClosePeriod, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, "closing a period")
    instant(command.until, state.rulebook.zone, field="until")  # refuses a year out of range
    if command.until > state.today:
        message = f"{command.until} is after {state.today}; a period is closed on its last day or later"
        raise Refusal("period-has-not-ended", message, field="until")
    if state.closed_until and command.until <= state.closed_until:
        message = f"the accounts are closed up to {state.closed_until}; give a later day, or see reopen-period"
        raise Refusal("period-is-already-closed", message, field="until")
    yield PeriodClosed(until=command.until)


@decides(ReopenPeriod)
def _reopen(state: State, command: ReopenPeriod, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, "reopening a period")
    left = command.leaves_closed(state.closes)
    if left == state.closes:
        stands = f"the accounts are closed only up to {state.closed_until}" if left else "no period is closed"
        raise Refusal("period-is-not-closed", f"there is nothing to reopen: {stands}", field="since")
    yield PeriodReopened(until=max(left, default=None))
