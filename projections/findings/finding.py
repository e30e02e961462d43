"""One line of the morning screen, and what deals with it."""

from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple

from ledger.money import to_decimal
from ledger.state import State
from projections.declaration import Money
from projections.remedies import Remedy

Level = Literal["alert", "today", "notice"]
LEVELS: tuple[Level, ...] = ("alert", "today", "notice")
FindingTopic = Literal[
    "capital",
    "collateral",
    "cover 1",
    "cover 2",
    "deadline",
    "decision",
    "due",
    "due later",
    "exit",
    "fund",
    "held back",
    "instructed",
    "interim period",
    "missing",
    "notices",
    "overdue",
    "rejected",
    "retention",
    "returned",
    "revision",
    "shortfall",
    "stale",
    "suspense",
    "uncovered",
]
Remedies = tuple[Remedy, *tuple[Remedy, ...]]  # at least one


class Finding(NamedTuple):
    """One thing that needs attention.

    Columns:
        level: alert if something is late or short, today if it needs an act or a payment today, or notice if it is for
            information.
        topic: What kind of matter it is, such as a shortfall or a payment.
        what: The matter, in words.
        amount: The sum that it concerns, if any.
        due: The day by which it must be dealt with, if there is one.
    """

    level: Level
    topic: str
    party: str
    service: str
    what: str
    currency: str
    amount: Money | None
    due: date | None
    clause: str


class RemediedFinding(Finding):
    """The remedies are no column of the view. Where there is nothing to do, the remedy is a view of the figures."""

    remedies: Sequence[Remedy]


def found(
    level: Level,
    topic: FindingTopic,
    what: str,
    clause: str,
    remedies: Remedies,
    *,
    party: str = "",
    service: str = "",
    money: tuple[int, str] | None = None,
    due: date | None = None,
) -> RemediedFinding:
    finding = RemediedFinding(
        level,
        topic,
        party,
        service,
        what,
        money[1] if money else "",
        to_decimal(*money) if money else None,
        due,
        clause,
    )
    finding.remedies = remedies
    return finding


def urgency(state: State, due: date) -> Level:
    return "alert" if due < state.today else "today" if due == state.today else "notice"
