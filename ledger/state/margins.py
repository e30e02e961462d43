"""Daily margin and volume."""

from contextlib import suppress
from decimal import Decimal
from typing import TypeVar

from ledger.derived.averages import window
from ledger.events.margins import MarginRecorded
from ledger.events.opening import MarginBroughtForward
from ledger.records.fund import State
from ledger.records.margins import Daily
from ledger.refusals import Refusal
from ledger.state.evolution import evolves

N = TypeVar("N", int, Decimal)


def _put_at(figures: list[N | None], place: int, figure: N | None) -> None:
    figures += [None] * (place + 1 - len(figures))
    figures[place] = figure


@evolves(MarginRecorded)
def _recorded(state: State, event: MarginRecorded) -> None:
    margins = state.margins
    service = event.service
    party = event.party
    account = event.account
    daily = margins.daily.get(service) or margins.daily.setdefault(service, Daily())
    today = state.today
    if not daily.days or daily.days[-1] != today:
        with suppress(Refusal):  # a window that reaches outside the calendar drops nothing
            daily.drop_before(min(window(edition.rulebook, today).first for edition in state.editions[state.edition :]))
        daily.days.append(today)
    try:
        last = margins.last[service][party]
        figures = daily.margins[party][account]
    except KeyError:
        last = margins.last.setdefault(service, {}).setdefault(party, {})
        figures = daily.margins.setdefault(party, {}).setdefault(account, [])
    last[account] = event.amount
    place = len(daily.days) - 1
    _put_at(figures, place, event.amount)
    if event.volume is not None:
        _put_at(daily.volumes.setdefault(party, {}).setdefault(account, []), place, event.volume)
    elif daily.volumes:  # the day's earlier figure is replaced whole
        del daily.volumes.get(party, {}).get(account, [])[place:]


@evolves(MarginBroughtForward)
def _brought_forward(state: State, event: MarginBroughtForward) -> None:
    """These come in any order of days."""
    daily = state.margins.daily.setdefault(event.service, Daily())
    place = daily.place_for(event.day)
    figures = daily.margins.setdefault(event.party, {}).setdefault(event.account, [])
    _put_at(figures, place, event.amount)
    if event.volume is not None or event.account in daily.volumes.get(event.party, {}):
        _put_at(daily.volumes.setdefault(event.party, {}).setdefault(event.account, []), place, event.volume)
    if place == len(figures) - 1:
        state.margins.last.setdefault(event.service, {}).setdefault(event.party, {})[event.account] = event.amount
