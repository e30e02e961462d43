"""Stress exposures, and the house's increases of a fund amount."""

from dataclasses import dataclass, field
from datetime import date

from ledger.keys import ByParty, Party


@dataclass(slots=True)
class Exposures:
    """One service's latest figures."""

    losses: dict[str, ByParty[int]] = field(default_factory=dict)  # by scenario
    days: ByParty[date] = field(default_factory=dict)  # of each party's last figure


@dataclass(slots=True)
class Increase:
    """The house's raising of a reduced fund amount, which binds a member only once it agrees."""

    amount: int
    unbound: list[Party]  # the members of that day who have not agreed
