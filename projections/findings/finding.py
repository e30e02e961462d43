from datetime import date
from typing import Literal, NamedTuple

from ledger.money import to_decimal
from ledger.state import State
from projections.declaration import Money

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
) -> Finding:
    return Finding(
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


def urgency(state: State, due: date) -> Level:
    return "alert" if due < state.today else "today" if due == state.today else "notice"
