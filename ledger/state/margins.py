"""Members' initial margin and volume, for as long as a calculation can look back."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, TypeVar

from ledger.calendar import DAY, add_months
from ledger.events.margins import MarginRecorded
from ledger.refusals import Refusal
from ledger.rulebook.schema import Rulebook
from ledger.state.evolution import evolves
from ledger.state.schedule import reference_period

if TYPE_CHECKING:
    from ledger.state.fund import State

N = TypeVar("N", int, Decimal)
SWEPT = 20  # dropped days leave the lists so many at a time, as that goes through every account


@dataclass(slots=True)
class Daily:
    """One service's figures, by party and account. Each list lines up with `days`, and may stop short of its end."""

    days: list[date] = field(default_factory=list)
    margins: dict[str, dict[str, list[int | None]]] = field(default_factory=dict)
    volumes: dict[str, dict[str, list[Decimal | None]]] = field(default_factory=dict)
    dropped: date | None = None  # the last day that is no longer kept

    def between(self, first: date, last: date) -> slice:
        kept = bisect_right(self.days, self.dropped or date.min)
        return slice(bisect_left(self.days, first, kept), bisect_right(self.days, last, kept))

    def drop_before(self, day: date) -> None:
        if count := bisect_left(self.days, day):
            self.dropped = max(self.days[count - 1], self.dropped or date.min)
        if count >= SWEPT:
            del self.days[:count]
            for table in (self.margins, self.volumes):
                for accounts in table.values():
                    for figures in accounts.values():
                        del figures[:count]


@dataclass(slots=True)
class Margins:
    last: dict[str, dict[str, dict[str, int]]] = field(default_factory=dict)  # by service, party and account
    daily: dict[str, Daily] = field(default_factory=dict)  # by service

    def latest(self, party: str, service: str) -> int | None:
        """The party's latest margin over all its accounts, or None if none was ever recorded."""
        accounts = self.last.get(service, {}).get(party)
        return sum(accounts.values()) if accounts else None


def window(rulebook: Rulebook, today: date) -> tuple[date, date]:
    """The first and last day of the margin that a calculation made today uses."""
    rules = rulebook.sizing
    if rules is None:
        return today, today
    if rules.method == "percent-of-margin":
        return last_business_days(rulebook, today, max(rules.average_days)), today
    if rules.quarter_days:
        return reference_period(rulebook.business_days, rules.quarter_days, today)
    return add_months(today, -rules.months) + DAY, today


def last_business_days(rulebook: Rulebook, today: date, count: int) -> date:
    """The first of the `count` business days up to and including today."""
    return rulebook.business_days.after(today + DAY, -count)


def _put(figures: list[N | None], size: int, figure: N) -> None:
    if len(figures) < size:
        figures += [None] * (size - len(figures))
    figures[-1] = figure


@evolves(MarginRecorded)
def _recorded(state: State, event: MarginRecorded) -> None:
    margins, service, party, account = state.margins, event.service, event.party, event.account
    daily, today = margins.daily.get(service) or margins.daily.setdefault(service, Daily()), state.today
    if not daily.days or daily.days[-1] != today:
        with suppress(Refusal):  # a window that reaches outside the calendar drops nothing
            daily.drop_before(min(window(edition.rulebook, today)[0] for edition in state.editions[state.edition :]))
        daily.days.append(today)
    try:
        last, figures = margins.last[service][party], daily.margins[party][account]
    except KeyError:
        last = margins.last.setdefault(service, {}).setdefault(party, {})
        figures = daily.margins.setdefault(party, {}).setdefault(account, [])
    last[account] = event.amount
    _put(figures, len(daily.days), event.amount)
    if event.volume is not None:
        _put(daily.volumes.setdefault(party, {}).setdefault(account, []), len(daily.days), event.volume)
    elif daily.volumes:  # the day's earlier figure is replaced whole
        del daily.volumes.get(party, {}).get(account, [])[len(daily.days) - 1 :]
