"""How far the position with which the book opens has been checked."""

from dataclasses import dataclass, field
from datetime import date

from ledger.events.opening import ControlFigure
from ledger.keys import ByService, CurrencyCode


@dataclass(slots=True)
class OpeningPosition:
    """What is brought forward goes into the ordinary records. This holds only what the opening itself needs."""

    totals: dict[ControlFigure, dict[CurrencyCode, int]] = field(default_factory=dict)  # as the house gave them
    capital_drawn: ByService[list[date]] = field(default_factory=dict)  # the days that could open a refill window
    completed: date | None = None
