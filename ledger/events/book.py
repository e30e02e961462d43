from datetime import date

from ledger.events.base import Event
from ledger.events.stored import Instant
from ledger.revising import FIRST_REVISION
from ledger.rulebook.schema import Rulebook


class BookOpened(Event):
    """Entry 1. It holds the book's own copy of the rulebook."""

    rulebook: Rulebook
    revision: int = FIRST_REVISION


class BookUpgraded(Event):
    """From here on, in effective order, commands are decided and figures worked out under this revision."""

    revision: int


class RulebookAmended(Event):
    """It displaces editions that were to come into force later; those are recorded again after it."""

    effective: Instant
    settings: dict[str, str]
    rulebook: Rulebook


class ClosingDayAdded(Event):
    """The house is closed on a day that its calendar has as open."""

    day: date


class ClosingDayRemoved(Event):
    """The house is open on a day that its calendar had as closed."""

    day: date


class EntryVoided(Event):
    """An earlier entry is taken out of history. It stays in the log."""

    entry: int
    ref: str
