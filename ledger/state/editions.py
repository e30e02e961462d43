"""The rulebook as it stood, or will stand, from each date."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING

from ledger.events.book import BookOpened, ClosingDayAdded, RulebookAmended
from ledger.instants import BEGINNING
from ledger.rulebook.schema import Rulebook
from ledger.state.evolution import evolves

if TYPE_CHECKING:
    from ledger.state.fund import State


@dataclass(slots=True)
class Edition:
    effective: datetime
    rulebook: Rulebook
    settings: dict[str, str] = field(default_factory=dict)


@evolves(BookOpened)
def _opened(state: State, event: BookOpened) -> None:
    state.editions = [Edition(BEGINNING, event.rulebook)]


@evolves(RulebookAmended)
def _amended(state: State, event: RulebookAmended) -> None:
    state.editions = [edition for edition in state.editions if edition.effective <= event.effective]
    state.editions.append(Edition(event.effective, event.rulebook, event.settings))


@evolves(ClosingDayAdded)
def _closing_day_added(state: State, event: ClosingDayAdded) -> None:
    for edition in state.editions[state.edition :]:
        data = edition.rulebook.model_dump()
        data["calendar"]["closed"] = sorted({*edition.rulebook.calendar.closed, event.day})
        edition.rulebook = Rulebook.model_validate(data)
