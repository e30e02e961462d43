"""Average margin and volume over a window."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from itertools import zip_longest

from ledger.calendar import DAY, DaySpan, add_months
from ledger.derived.schedule import reference_period
from ledger.keys import Party, ServiceName
from ledger.records.fund import State
from ledger.records.margins import Daily
from ledger.refusals import Refusal
from ledger.rulebook.schema import Rulebook
from ledger.rulebook.treasury import Sizing


class Window:
    """One service's figures from `first` to `last`. `days` counts those on which any margin was recorded."""

    def __init__(self, state: State, service: ServiceName, first: date, last: date) -> None:
        self.service = service
        self.first = first
        self.last = last
        self._daily = state.margins.daily.get(service) or Daily()
        self._part = self._daily.between(first, last)
        self.days: int = self._part.stop - self._part.start

    def __str__(self) -> str:
        return f"from {self.first} to {self.last}"

    def check(self, clause: str) -> None:
        if self._daily.dropped and self._daily.dropped >= self.first:
            message = (
                f"the window {self} was lengthened after the margin up to {self._daily.dropped} had left it; "
                "backdate the amendment, or use require"
            )
            raise Refusal("window-is-too-long", message, clause=clause, field="service")
        if not self.days:
            raise self.lacks_margin(clause)

    def lacks_margin(self, clause: str) -> Refusal:
        message = f"no member's margin in {self.service} is recorded {self}; record it with record-margin"
        return Refusal("margin-is-missing", message, clause=clause, field="service")

    def totals(self, party: Party) -> Iterator[int]:
        """The party's margin over all its accounts, on each day for which it has a figure."""
        for day in zip_longest(*(each[self._part] for each in self._daily.margins.get(party, {}).values())):
            if figures := [figure for figure in day if figure is not None]:
                yield sum(figures)

    def margin(self, party: Party, rules: Sizing) -> Fraction:
        """A day without a figure counts as zero."""
        total = Fraction(0)
        for account, figures in self._daily.margins.get(party, {}).items():
            weight = Fraction(rules.segregated_percent) / 100 if account == "segregated" else 1
            total += weight * sum(filter(None, figures[self._part]))
        return total / self.days

    def volume(self, party: Party) -> Fraction:
        accounts = self._daily.volumes.get(party, {}).values()
        return sum((Fraction(n) for figures in accounts for n in figures[self._part] if n), Fraction(0)) / self.days

    def has_volume(self, party: Party) -> bool:
        return any(n is not None for each in self._daily.volumes.get(party, {}).values() for n in each[self._part])


def window(rulebook: Rulebook, today: date) -> DaySpan:
    """The days whose margin a calculation made today uses."""
    rules = rulebook.sizing
    if rules is None:
        return DaySpan(today, today)
    if rules.method == "percent-of-margin":
        return DaySpan(last_business_days(rulebook, today, max(rules.average_days)), today)
    if rules.quarter_days:
        return reference_period(rulebook.business_days, rules.quarter_days, today)
    return DaySpan(add_months(today, -rules.months) + DAY, today)


def last_business_days(rulebook: Rulebook, today: date, count: int) -> date:
    """The first of the `count` business days up to and including today."""
    return rulebook.business_days.after(today + DAY, -count)
