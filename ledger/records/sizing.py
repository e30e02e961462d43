"""Stress exposures, K_CCP, and the house's increases of a fund amount."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from ledger.calendar import DAY
from ledger.keys import ByParty, Party

StressLosses = dict[str, ByParty[int]]  # by scenario


class ExposureChange(NamedTuple):
    """By how much a party's figure rose on a day."""

    day: date
    scenario: str
    party: Party
    amount: int


@dataclass(slots=True)
class Exposures:
    """One service's latest figures, and their changes as far as a sizing may look back."""

    losses: StressLosses = field(default_factory=dict)
    days: ByParty[date] = field(default_factory=dict)  # of each party's last figure
    changes: list[ExposureChange] = field(default_factory=list)  # oldest first

    def earlier_results(self, first: date) -> Iterator[tuple[date, StressLosses]]:
        """The figures at the end of each day from `first` on that was followed by a change, latest first."""
        losses = self.losses
        for day, of_day in groupby(reversed(self.changes), attrgetter("day")):
            if day <= first:
                return
            losses = {scenario: dict(figures) for scenario, figures in losses.items()}
            for change in of_day:
                losses[change.scenario][change.party] -= change.amount
            yield day - DAY, losses


class Kccp(NamedTuple):
    """A fund's hypothetical capital, as the house gave it on `day`."""

    day: date
    amount: int


@dataclass(slots=True)
class Increase:
    """The house's raising of a reduced fund amount, which binds a member only once it agrees."""

    amount: int
    unbound: list[Party]  # the members of that day who have not agreed
