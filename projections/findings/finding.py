from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple

from ledger.money import to_decimal
from ledger.state import State
from projections.declaration import Money
from projections.remedies import Remedy

Level = Literal["alert", "today", "notice"]
LEVELS: tuple[Level, ...] = ("alert", "today", "notice")


class Finding(NamedTuple):
    """An `alert` is late or short; `today` needs an act or a payment today; a `notice` is for information."""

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
    """One that a command deals with. The remedies are no column of the view."""

    remedies: Sequence[Remedy]


def found(
    level: Level,
    topic: str,
    what: str,
    clause: str,
    *,
    party: str = "",
    service: str = "",
    money: tuple[int, str] | None = None,
    due: date | None = None,
    remedies: Sequence[Remedy] = (),
) -> Finding:
    finding = Finding(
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
    if not remedies:
        return finding
    remedied = RemediedFinding(*finding)
    remedied.remedies = remedies
    return remedied


def urgency(state: State, due: date) -> Level:
    return "alert" if due < state.today else "today" if due == state.today else "notice"
