"""The calendar, closed periods, account codes, the opening position and the rulebook."""

from ledger.events.book import ClosingDayAdded, ClosingDayRemoved, RulebookAmended
from ledger.events.closing import PeriodClosed, PeriodReopened
from ledger.events.general_ledger import AccountMapped
from ledger.events.opening import ControlTotalTied, OpeningCompleted
from ledger.slips.changes.noting import Changes, notes
from ledger.slips.parameters import amended_parameters, spelled_parameter
from ledger.state import State


@notes(ClosingDayAdded, ClosingDayRemoved)
def _closing_day(changes: Changes, state: State, event: ClosingDayAdded | ClosingDayRemoved) -> None:
    before, after = ("open", "closed") if type(event) is ClosingDayAdded else ("closed", "open")
    changes.set(("the house on {}", str(event.day), "", "", ""), before, after)


@notes(PeriodClosed, PeriodReopened)
def _period(changes: Changes, state: State, event: PeriodClosed | PeriodReopened) -> None:
    before, after = (str(day) if day else "nothing" for day in (state.closed_until, event.until))
    changes.set(("accounts closed up to", "", "", "", ""), before, after)


@notes(AccountMapped)
def _account_code(changes: Changes, state: State, event: AccountMapped) -> None:
    changes.set(("code of {}", ":".join(event.account), "", "", event.currency), None, event.code or "ended")


@notes(ControlTotalTied)
def _control_total(changes: Changes, state: State, event: ControlTotalTied) -> None:
    before = state.opening.totals.get(event.figure, {}).get(event.currency)
    changes.set(("control total of {}", event.figure, "", "", event.currency), before, event.amount)


@notes(OpeningCompleted)
def _opening(changes: Changes, state: State, event: OpeningCompleted) -> None:
    changes.set(("opening position", "", "", "", ""), "open", "complete")


@notes(RulebookAmended)
def _amendment(changes: Changes, state: State, event: RulebookAmended) -> None:
    for key, before, after in amended_parameters(state, event):
        changes.set(("{}", key, "", "", ""), spelled_parameter(before), spelled_parameter(after))
