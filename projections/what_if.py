"""The same commands decided under other parameters. Nothing is written."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from ledger import History, Refusal, StoreFault, parse_row
from ledger.commands import ReturnPayment
from ledger.commands.book import Init, Void
from ledger.events.book import RulebookAmended
from ledger.instants import BEGINNING
from ledger.money import to_decimal
from ledger.records.obligations import Obligation
from ledger.rulebook.schema import Rulebook
from ledger.rules import Occasion, decide
from ledger.state import State, evolve
from ledger.store.recalling import Recollection
from projections.dates import Dates, dates, moved_dates
from projections.declaration import Money
from projections.figures import changes, compared_figures
from projections.settled import with_settled


class PartyDifference(NamedTuple):
    party: str
    service: str
    currency: str
    figure: str
    recorded: Money
    replayed: Money
    change: Money


class DateDifference(NamedTuple):
    party: str
    service: str
    what: str
    reference: str
    recorded: date | None
    replayed: date | None


class Misfit(NamedTuple):
    """A recorded command that the other parameters refuse. The replay goes on without it."""

    entry: int
    command: str
    ref: str
    refusal: str
    message: str
    clause: str


class Replayed(NamedTuple):
    rows: list[PartyDifference]
    misfits: list[Misfit]
    notes: list[str]
    dates: list[DateDifference]


class Rerun(NamedTuple):
    """The state that deciding every command again gives, the commands that were left out, and the days it fixes."""

    state: State
    misfits: list[Misfit]
    dates: Dates


def rerun(history: History, opening: Init) -> Rerun:
    """The book as if it had been opened so. Money that was paid stays paid, as in a restatement."""
    state = State(archive=[])
    settled: list[Obligation] = []
    misfits = []
    returns = history.entries(holding=[f'"{ReturnPayment.verb}"'.encode()])
    recollection = Recollection(entry.command for entry in returns)
    for entry in history.entries():
        command = opening if entry.verb == Init.verb else entry.command
        state.now = entry.at
        try:
            if not isinstance(command, Void):
                occasion = Occasion(entry.ref, entry.events, undoes=recollection.named_by(command))
                events = decide(state, command, occasion)
                recollection.see(state, entry.slot, entry.ref, entry.verb, events)
                evolve(state, entry.at, events)
        except StoreFault:
            raise
        except Refusal as no:
            misfits.append(Misfit(entry.slot, entry.verb, entry.ref, no.name, no.message, no.clause))
        settled += state.archive or ()  # kept apart, as some rules copy the state
        state.archive = []
    state.now = history.as_of
    return Rerun(state, misfits, dates(state, settled))


def recorded_dates(history: History) -> Dates:
    """With the due days of sums that have been paid, since another day may have made a payment late."""
    state = with_settled(history)
    return dates(state, state.archive or ())


def what_if(history: History, settings: Mapping[str, object]) -> Replayed:
    """The settings hold from the book's opening. Each command keeps the revision of the rules that it had."""
    opened = history.at(BEGINNING).state
    state, misfits, days = rerun(history, Init(rulebook=_amended(opened, settings), revision=opened.revision))
    recorded = compared_figures(history.state)
    replayed = compared_figures(state)
    rows = []
    for key, change in sorted(changes(recorded, replayed).items(), key=lambda item: item[0].order):
        was, now, by = (to_decimal(n, key.currency) for n in (recorded.get(key, 0), replayed.get(key, 0), change))
        rows.append(PartyDifference(*key, was, now, by))
    zone = history.rulebook.zone
    notes = [
        f"The book amends {key} from {edition.effective.astimezone(zone):%Y-%m-%d}, and so does the replay."
        for edition in state.editions
        for key in edition.settings
        if key in settings
    ]
    before = recorded_dates(history)
    moved = [DateDifference(*key, before.get(key), days.get(key)) for key in moved_dates(before, days)]
    return Replayed(rows, misfits, notes, moved)


def _amended(opened: State, settings: Mapping[str, object]) -> Rulebook:
    """What an amendment may not change, such as a currency, would also make the recorded commands meaningless."""
    cells = {"command": "amend", "set": ";".join(f"{key}={value}" for key, value in settings.items())}
    events = decide(opened, parse_row(cells, opened.rulebook.zone).command, Occasion("what-if"))
    return next(event.rulebook for event in events if isinstance(event, RulebookAmended))
