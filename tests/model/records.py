"""What the model keeps. Amounts are cents."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple


class Refused(Exception):
    """The rules forbid the row."""


class Undecided(Exception):
    """Neither the text nor the readings say what follows, so there is nothing to compare from here on."""


def insist(condition):
    if not condition:
        raise Refused


class Fence(NamedTuple):
    """Money ranks last while the interim period that contains `day` is open, and at most until `last_day`."""

    day: date
    last_day: date = date.max


@dataclass
class Figures:
    losses: dict = field(default_factory=dict)
    margins: dict = field(default_factory=dict)
    collateral: tuple | None = None


@dataclass
class Default:
    declared: date
    figures: Figures = field(default_factory=Figures)
    realised: Figures | None = None
    borne: Counter = field(default_factory=Counter)
    drawn: Counter = field(default_factory=Counter)
    returned: Counter = field(default_factory=Counter)
    recovered: list = field(default_factory=list)
    uncalled: Counter = field(default_factory=Counter)


@dataclass
class Debt:
    kind: str
    party: str
    service: str
    cause: object
    amount: int
    due: date | None
    paid: int = 0

    @property
    def outstanding(self):
        return self.amount - self.paid


def pay(debts, amount):
    """Pay in the order given, and return what is left over."""
    for debt in debts:
        part = min(amount, debt.outstanding)
        debt.paid += part
        amount -= part
    return amount


def cut(debts, amount):
    """Cut what is unpaid, the newest first, and return what could not be cut."""
    for debt in reversed(debts):
        part = min(amount, debt.outstanding)
        debt.amount -= part
        amount -= part
    return amount
