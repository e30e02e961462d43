"""Business days, counted from a book's own list of closing days."""

from calendar import monthrange
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from ledger.refusals import Refusal

DAY = timedelta(days=1)


class DaySpan(NamedTuple):
    """The days from `first` to `last`, both included."""

    first: date
    last: date


@dataclass(frozen=True, slots=True)
class BusinessDays:
    """The weekdays on which the house is open, over the years that its calendar covers."""

    closed: frozenset[date]
    first_year: int
    last_year: int
    _counted: dict[tuple[date, int], date] = field(default_factory=dict, compare=False, repr=False)
    _yearly: dict[tuple[int, str], date] = field(default_factory=dict, compare=False, repr=False)

    def is_open(self, day: date) -> bool:
        if not self.first_year <= day.year <= self.last_year:
            message = f"{day} is outside the book's calendar, which runs from {self.first_year} to {self.last_year}"
            raise Refusal("day-is-outside-calendar", message, field="at")
        return day.weekday() < 5 and day not in self.closed

    def after(self, day: date, count: int) -> date:
        """`count` business days after `day`, leaving out the day itself; a negative count goes back."""
        if (found := self._counted.get((day, count))) is None:
            found = day
            step = DAY if count > 0 else -DAY
            for _ in range(abs(count)):
                found += step
                while not self.is_open(found):
                    found += step
            self._counted[day, count] = found
        return found

    def on_or_after(self, day: date) -> date:
        return day if self.is_open(day) else self.after(day, 1)

    def yearly(self, year: int, month_day: str) -> date:
        """A day such as 03-01 in that year, moved to a business day."""
        if (found := self._yearly.get((year, month_day))) is None:
            found = self._yearly[year, month_day] = self.on_or_after(date.fromisoformat(f"{year}-{month_day}"))
        return found


def add_months(day: date, months: int) -> date:
    """The same date so many months on, or that month's last day."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
