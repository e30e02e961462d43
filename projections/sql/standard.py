"""The projection that keeps the standard tables."""

import json
from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from eventsourcing.persistence import Tracking
from eventsourcing.projection import Projection

from ledger import Book, Entry, History, Refusal
from ledger.instants import TICK
from ledger.money import decimals
from ledger.state import State
from projections.sql import schema
from projections.sql.facts import FactFold, RowsByTable
from projections.sql.schema import NEVER, NO_ENTRY, BothTimes, EntryRow, FactRow
from projections.sql.tracked import TrackedTables
from projections.sql.valuing import ValueChange


class _Resumable(NamedTuple):
    """A fold that has had every entry up to the one numbered `known`."""

    fold: FactFold
    known: int


class StandardTables(Projection[TrackedTables]):
    """Rows are only added, or marked as withdrawn. So the tables answer for every earlier state of knowledge."""

    name = "default-ledger"

    def __init__(self, view: TrackedTables, book: Book) -> None:
        super().__init__(view)
        self._book = book
        self._resumable: _Resumable | None = None
        self._currencies: set[str] = set()

    def process_event(self, entry: Entry, tracking: Tracking) -> None:
        if entry.number == 1:
            self._create()
        last = entry.correction.last if entry.correction else entry.number
        self.view.execute(schema.INSERT[schema.ENTRIES], *self._times(entry, entry, last), *_entry_row(entry))
        if entry.correction is None:
            self._add_next(entry)
        elif entry.number == last:
            self._correct(entry, entry.correction.reach)
        self.view.insert_tracking(tracking)

    def _create(self) -> None:
        if taken := sorted(self.view.tables() & {*schema.TABLES, schema.CURRENCIES}):
            message = f"{self.view.name} has a table {taken[0]} of its own; give an empty database or schema"
            raise Refusal("destination-is-unsuitable", message, field="into")
        for statement in schema.creating(self.view.types):
            self.view.execute(statement)

    def _add_next(self, entry: Entry) -> None:
        """An ordinary entry takes effect after all that were recorded before it."""
        fold = self._fold_before(entry)
        self._insert(fold.step(entry), self._times(entry, entry, entry.number))
        self._resumable = _Resumable(fold, entry.number)

    def _fold_before(self, entry: Entry) -> FactFold:
        """After a restart, a correction or a transaction that failed, it is made afresh from the book."""
        resumable = self._resumable
        self._resumable = None
        if resumable and resumable.known == entry.number - 1:
            return resumable.fold
        self._currencies.clear()
        if entry.number == 1:
            return FactFold(State())
        return FactFold(self._known(entry.number - 1).at(entry.at).state)

    def _correct(self, last: Entry, reach: datetime) -> None:
        """Even an entry that is not restated may now do something else, such as meet a smaller demand."""
        self._resumable = None
        self._currencies.clear()
        believed = self._known(last.number - 1)  # which is what was known before the whole correction
        corrected = self._known(last.number)
        for number in corrected.replacements().keys() - believed.replacements().keys():
            self._withdraw(schema.ENTRIES, number, last, last.number)
        before = {entry.number: rows for entry, rows in _changes(believed, reach)}
        for entry, rows in _changes(corrected, reach):
            earlier = before.pop(entry.number, {})
            changed = [table for table in earlier | rows if earlier.get(table) != rows.get(table)]
            for table in changed:
                self._withdraw(table, entry.number, last, last.number)
            self._insert({table: rows.get(table, []) for table in changed}, self._times(entry, last, last.number))
        for number, earlier in before.items():
            for table in earlier:
                self._withdraw(table, number, last, last.number)

    def _known(self, number: int) -> History:
        """To the end of time."""
        return self._book.history(known_entry=number).at(NEVER)

    def _times(self, entry: Entry, learnt_from: Entry, known: int) -> BothTimes:
        return BothTimes(entry.number, entry.at, self._day(entry.at), learnt_from.recorded, NEVER, known, NO_ENTRY)

    def _day(self, moment: datetime) -> date:
        return moment.astimezone(self._book.zone).date()

    def _insert(self, rows: RowsByTable, times: BothTimes) -> None:
        for table, own in rows.items():
            for row in own:
                if isinstance(row, ValueChange):
                    later = times._replace(effective=row.effective, day=self._day(row.effective))
                    self._insert_row(table, row.row, later)
                else:
                    self._insert_row(table, row, times)

    def _insert_row(self, table: str, row: FactRow, times: BothTimes) -> None:
        self.view.execute(schema.INSERT[table], *times, *row)
        if row.currency not in self._currencies:
            self.view.execute(schema.INSERT_CURRENCY, row.currency, decimals(row.currency))
            self._currencies.add(row.currency)

    def _withdraw(self, table: str, number: int, learnt_from: Entry, known: int) -> None:
        sql = f"UPDATE {table} SET withdrawn = ?, withdrawn_entry = ? WHERE entry = ? AND withdrawn_entry = ?"
        self.view.execute(sql, learnt_from.recorded, known, number, NO_ENTRY)


def _changes(history: History, since: datetime) -> Iterator[tuple[Entry, RowsByTable]]:
    fold = FactFold(history.at(since - TICK).state)
    return ((entry, fold.step(entry)) for entry in history.entries(since))


def _entry_row(entry: Entry) -> EntryRow:
    fields = {name: value for name, value in entry.data["command"].items() if name != "command"}
    return EntryRow(
        command=entry.verb,
        member=fields.get("member"),
        service=fields.get("service"),
        fields=json.dumps(fields, ensure_ascii=False),
        ref=entry.ref,
        actor=entry.actor,
        approver=entry.approver or None,
        first_entry=entry.slot,
        replaces=entry.replaces,
        revision=entry.revision,
        hash=entry.hash,
        drill=entry.drill.name if entry.drill else None,
    )
