"""The opening of the book, and changes to its rulebook and to the revision of its rules."""

from ledger.events.book import BookOpened, BookUpgraded, ClosingDayAdded, ClosingDayRemoved, RulebookAmended
from ledger.instants import BEGINNING
from ledger.records.editions import Edition
from ledger.records.fund import State
from ledger.state.evolution import evolves


@evolves(BookOpened)
def _opened(state: State, event: BookOpened) -> None:
    state.editions = [Edition(BEGINNING, event.rulebook)]
    state.revision = max(state.revision, event.revision)


@evolves(RulebookAmended)
def _amended(state: State, event: RulebookAmended) -> None:
    state.editions = [edition for edition in state.editions if edition.effective <= event.effective]
    state.editions.append(Edition(event.effective, event.rulebook, event.settings))


@evolves(BookUpgraded)
def _upgraded(state: State, event: BookUpgraded) -> None:
    state.revision = max(state.revision, event.revision)


@evolves(ClosingDayAdded)
def _closing_day_added(state: State, event: ClosingDayAdded) -> None:
    for edition in state.editions[state.edition :]:
        edition.rulebook = edition.rulebook.with_closing_days(sorted({*edition.rulebook.calendar.closed, event.day}))


@evolves(ClosingDayRemoved)
def _closing_day_removed(state: State, event: ClosingDayRemoved) -> None:
    for edition in state.editions[state.edition :]:
        closed = edition.rulebook.calendar.closed
        edition.rulebook = edition.rulebook.with_closing_days(day for day in closed if day != event.day)
