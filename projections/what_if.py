"""The same commands decided under other parameters. Nothing is written."""

from collections.abc import Mapping
from typing import NamedTuple

from ledger import History, Refusal, StoreFault, parse_row
from ledger.commands.book import Init, Void
from ledger.events.book import RulebookAmended
from ledger.money import to_decimal
from ledger.rulebook.schema import Rulebook
from ledger.rules import Occasion, decide
from ledger.state import State, evolve
from projections.declaration import Money
from projections.figures import changes, figures


class Outcome(NamedTuple):
    party: str
    service: str
    currency: str
    figure: str
    recorded: Money
    replayed: Money
    change: Money


class Misfit(NamedTuple):
    """A recorded command that the other parameters refuse. The replay goes on without it."""

    entry: int
    command: str
    ref: str
    refusal: str
    message: str
    clause: str


class Replayed(NamedTuple):
    rows: list[Outcome]
    misfits: list[Misfit]
    notes: list[str]


def what_if(history: History, settings: Mapping[str, object]) -> Replayed:
    """The settings hold from the book's opening. Money that was paid stays paid, as in a restatement."""
    state, misfits, zone = State(), [], history.rulebook.zone
    for entry in history.entries():
        command, state.now = entry.command, entry.at
        if isinstance(command, Init):
            command = Init(rulebook=_amended(history.at(entry.at).state, settings))
        try:
            if not isinstance(command, Void):
                evolve(state, entry.at, decide(state, command, Occasion(entry.ref, entry.events)))
        except StoreFault:
            raise
        except Refusal as no:
            misfits.append(Misfit(entry.slot, entry.verb, entry.ref, no.name, no.message, no.clause))
    state.now = history.as_of
    recorded, replayed, rows = figures(history.state), figures(state), []
    for key, change in sorted(changes(recorded, replayed).items(), key=lambda item: (*item[0][1:], item[0].party)):
        was, now, by = (to_decimal(n, key.currency) for n in (recorded.get(key, 0), replayed.get(key, 0), change))
        rows.append(Outcome(*key, was, now, by))
    notes = [
        f"The book amends {key} from {edition.effective.astimezone(zone):%Y-%m-%d}, and so does the replay."
        for edition in state.editions
        for key in edition.settings
        if key in settings
    ]
    return Replayed(rows, misfits, notes)


def _amended(opened: State, settings: Mapping[str, object]) -> Rulebook:
    """What an amendment may not change, such as a currency, would also make the recorded commands meaningless."""
    cells = {"command": "amend", "set": ";".join(f"{key}={value}" for key, value in settings.items())}
    events = decide(opened, parse_row(cells, opened.rulebook.zone).command, Occasion("what-if"))
    return next(event.rulebook for event in events if isinstance(event, RulebookAmended))
