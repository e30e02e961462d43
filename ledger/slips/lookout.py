"""All the checks on the new rows of one append, in the order in which the rows are decided."""

from collections.abc import Sequence

from ledger.commands import Command, ListAsset, Realise
from ledger.events import Event
from ledger.events.book import RulebookAmended
from ledger.events.contributions import RateSet
from ledger.receipts import Caution, RateUsed, Receipt, results
from ledger.slips.changes import Changes
from ledger.slips.currencies import CurrencyCheck, check_rulebook
from ledger.slips.doubts import DOUBTS
from ledger.slips.grouping import doubtful_points
from ledger.slips.names import INTRODUCED_BY, NewNames
from ledger.slips.rates import VALUING, WORKINGS, RateCures, doubt_of_rate, rates_used
from ledger.state import State
from ledger.store.log import Log

CURED = 20  # doubtful rates for which the book is searched, to say how to take the last one back
_HAS_RATES = VALUING | WORKINGS
_WATCHED = {*DOUBTS, *_HAS_RATES, RateSet}


class Lookout:
    """It reads the state and never changes it. `known` is the number of the book's last entry."""

    def __init__(self, log: Log, known: int) -> None:
        self.names = NewNames()
        self._currencies = CurrencyCheck()
        self._changes = Changes()
        self._cures = RateCures(log, known)
        self._warnings: list[Caution] = []
        self._rates: dict[RateUsed, None] = {}

    def screen(self, state: State, command: Command) -> None:
        """Before a row is decided. Raises a refusal."""
        if command.__dict__.get("currency") or type(command) is ListAsset:
            self._currencies.check(state, command)

    def watch(self, state: State, command: Command, events: Sequence[Event], place: int, source: str) -> None:
        """After a row is decided, and before its events are applied. Raises a refusal."""
        given = command.__dict__
        has_rates = bool(given.get("currency"))
        for event in events:
            if type(event) in _WATCHED:
                has_rates = has_rates or type(event) in _HAS_RATES
                self._doubt(state, event, source)
        if has_rates and state.rates:
            self.note_rates(state, command, events)
        if kind := INTRODUCED_BY.get(type(command)):
            self.names.note(state, kind, given[kind.field], place, source)
        elif type(command) is Realise and not results(events):
            self._warnings += (each._replace(source=source) for each in self._cures.for_idle_realisation(state))
        self._changes.note(state, events)

    def note_rates(self, state: State, command: Command, events: Sequence[Event]) -> None:
        """Also for an entry whose result the new rows change."""
        self._rates.update(dict.fromkeys(rates_used(state, command, events)))

    def note_void(self, entry: int, verb: str) -> None:
        self._changes.set(("entry {}", f"{entry} ({verb})", "", "", ""), "in force", "voided")

    def look_at_points(self, command: Command) -> None:
        """For a command that comes alone. The readers of files settle a file's points themselves."""
        self._warnings += (Caution("point-is-decimal", reading) for reading in doubtful_points(command))

    def report(self, receipt: Receipt) -> None:
        receipt.warnings += self._warnings
        receipt.changes = list(self._changes.figures())
        receipt.rates = list(self._rates)

    def _doubt(self, state: State, event: Event, source: str) -> None:
        if type(event) is RulebookAmended:
            check_rulebook(event.rulebook, state.rulebook_at(event.effective))
        if doubts := DOUBTS.get(type(event)):
            self._warnings += (each._replace(source=source) for each in doubts(state, event))
        elif type(event) is RateSet and (doubt := doubt_of_rate(state, event)):
            cure = self._cures.for_last_rate(state, event.currency) if len(self._warnings) < CURED else ""
            self._warnings.append(Caution(doubt.name, ". ".join(filter(None, (doubt.message, cure))), source))
