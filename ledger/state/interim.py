"""Interim periods, and the fences that depend on them. Whether one holds is a function of the day asked about."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import TYPE_CHECKING

from ledger.events.defaults import InterimPeriod, InterimPeriodsSet, RefillWindowOpened, ReplenishmentRequested
from ledger.state.evolution import evolves
from ledger.state.valuation import held

if TYPE_CHECKING:
    from ledger.state.accounts import Account
    from ledger.state.fund import State

Periods = Mapping[str, Iterable[InterimPeriod]]

# A lot's fence is one of these, followed by a defaulter's name or, for a window, its end.
PERIOD = "period:"  # ranks last while that default's interim period is open
WINDOW = "window:"  # ranks last while the house's refill window is open
TOP_UP = "top-up:"  # ranks as usual, but is barred from that default and those realised before it


def periods_on(periods: Periods, service: str, day: date) -> Iterator[InterimPeriod]:
    for scope in {service, ""}:
        yield from (period for period in periods.get(scope, ()) if period.start <= day <= period.last_day)


def defaulters_on(periods: Periods, service: str, day: date) -> set[str]:
    """The defaults whose interim period includes `day`."""
    return {default.defaulter for period in periods_on(periods, service, day) for default in period.defaults}


def window_fence(state: State, service: str) -> str:
    """The fence for a house refill made now, if a window is open. A window closes with its period."""
    ends, today = state.refill_windows.get(service), state.today
    return f"{WINDOW}{ends}" if ends and today < ends and defaulters_on(state.periods, service, today) else ""


def fenced_lots(state: State, account: Account, periods: Periods | None = None) -> dict[str, int]:
    """The lots that rank last now."""
    if not account.lots:
        return {}
    current = defaulters_on(state.periods if periods is None else periods, account.service, state.today)
    fences = {PERIOD + defaulter for defaulter in current} | {window_fence(state, account.service)}
    return {fence: amount for fence, amount in account.lots.items() if fence in fences}


def ring_fenced(state: State, account: Account) -> int:
    return min(sum(fenced_lots(state, account).values()), held(state, account))


@evolves(InterimPeriodsSet)
def _periods_set(state: State, event: InterimPeriodsSet) -> None:
    # Refills that regained their rank when the period ended keep it, even if the period now reopens.
    if not window_fence(state, event.service):
        state.refill_windows.pop(event.service, None)
    state.periods[event.service] = event.periods


@evolves(RefillWindowOpened)
def _window_opened(state: State, event: RefillWindowOpened) -> None:
    state.refill_windows[event.service] = event.ends


@evolves(ReplenishmentRequested)
def _replenishment_requested(state: State, event: ReplenishmentRequested) -> None:
    state.top_ups[event.service] = len(state.rounds)
