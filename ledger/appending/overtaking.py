"""Noticing a backdated figure that an entry of the same day replaces, so that recording it changes next to nothing."""

from collections.abc import Hashable, Iterator
from datetime import datetime

from ledger.appending.ready import ReadyRow
from ledger.appending.subjects import FIGURES_SET, subjects
from ledger.commands import COMMANDS, Command
from ledger.instants import instant
from ledger.receipts import Caution
from ledger.state import State
from ledger.store.entries import Entry


class Overtaking:
    """Is shown the new rows of a correction, and the recorded entries that follow them, in effective order."""

    def __init__(self) -> None:
        self._day: datetime | None = None
        self._rows: dict[Hashable, ReadyRow] = {}  # of that day, by subject

    def note(self, state: State, row: ReadyRow) -> None:
        if type(row.command) in FIGURES_SET:
            for subject in self._subjects(state, row.command):
                self._rows[subject] = row

    def warnings(self, state: State, entry: Entry) -> Iterator[Caution]:
        if not self._rows or COMMANDS.get(entry.verb) not in FIGURES_SET:
            return
        command = entry.command
        for subject in self._subjects(state, command):
            row = self._rows.pop(subject, None)
            if row and row.command.content() != command.content():
                message = (
                    f"entry {entry.slot} sets this figure again at {entry.at.astimezone(state.rulebook.zone):%H:%M:%S} "
                    f"on the same day, and stays in force; to replace it, give a later time or void entry {entry.slot}"
                )
                yield Caution("figure-is-overtaken", message, row.source)

    def _subjects(self, state: State, command: Command) -> list[Hashable]:
        """As if it took effect at the start of the day, so that all of one day have the same."""
        zone = state.rulebook.zone
        day = instant(state.today, zone)
        if day != self._day:
            self._day = day
            self._rows = {}
        return subjects(FIGURES_SET[type(command)], command, day, zone)
