"""Records of cells as rows of a journal."""

import pickle
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import lru_cache, partial
from typing import Any
from zoneinfo import ZoneInfo

from msgspec import Struct

from interfaces.files.reading import limits
from interfaces.files.reading.columns import field_of, kinds, word
from interfaces.files.reading.dates import Dates, read_time
from interfaces.files.reading.numbers import Numbers, Unsettled
from ledger import Refusal, Row
from ledger.appending.row_spool import HELD, RowSpool
from ledger.commands import COMMANDS
from ledger.commands.rows import row_of
from ledger.instants import instant
from ledger.refusals import together
from ledger.store.spools import ItemForm, Scratch, Spool

Convert = Callable[[Any], object]
RowSink = list[Any] | RowSpool
_SPACES = str.maketrans({"\xa0": " ", "\u202f": " ", "\u200b": None, "\ufeff": None})
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?(Z|[+-]\d\d:[0-5]\d)?")
_GUARD = re.compile("(^|;)'(?=['\"]*[-=+@\uff0b\uff0d\uff1d\uff20])")
_PLANS = 1000  # kept for one header: one for each spelling of a command
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(slots=True)
class HeaderRow:
    """`names` has None for a column that is left out. `letters` place the columns, as far as the file does."""

    names: Sequence[str | None]
    letters: Sequence[str] = ()
    given: dict[str, object] = field(default_factory=dict)  # the same in every row
    optional: frozenset[str] = frozenset()  # those given only to a command that has such a field
    plans: dict[object, tuple[str, list[tuple[int, str, Convert]]]] = field(default_factory=dict)
    command: int | None = field(init=False)

    def __post_init__(self) -> None:
        self.command = self.names.index("command") if "command" in self.names else None


@dataclass(frozen=True, slots=True)
class Unreadable:
    """Stands in a spreadsheet's cell that has no value, though it is not empty."""

    why: str

    def __str__(self) -> str:
        return "#ERROR"


class Record(Struct, gc=False):
    source: str
    number: int
    header: HeaderRow
    cells: Sequence[Any]  # one for each of the header's names


class _WaitingRecords:
    """Those with a cell that has two readings, by their places. In a file of such dates they are a third of all."""

    def __init__(self) -> None:
        self._headers: dict[int, HeaderRow] = {}  # by identity
        self._spool = Spool[Any](Scratch(), ItemForm(pickle.dumps, pickle.loads), HELD)

    def add(self, place: int, record: Record) -> None:
        self._headers[id(record.header)] = record.header
        self._spool.append((place, record.source, record.number, id(record.header), record.cells))

    def __iter__(self) -> Iterator[tuple[int, Record]]:
        for place, source, number, header, cells in self._spool:
            yield place, Record(source, number, self._headers[header], cells)


class _FaultList:
    """Nobody mends a million rows from a list, and keeping one would take all the memory there is."""

    def __init__(self) -> None:
        self._faults: list[Refusal] = []

    def noted(self, row: Row | Refusal) -> Row | Refusal:
        if isinstance(row, Refusal):
            row.__traceback__ = row.__context__ = None  # or each would keep its frames, and they its cells
            self._faults += row
            if len(self._faults) > limits.FAULTS:
                *listed, last = self._faults[: limits.FAULTS]
                message = f"there are more than {limits.FAULTS:,}, so reading stopped here; mend those above first"
                stop = Refusal("file-has-too-many-faults", message, source=last.source)
                raise together([*(_copy(fault, fault.source) for fault in listed), stop])
        return row


class CellReader:
    """Reads one table. A row with a cell that has two readings waits until all the others have been seen."""

    def __init__(self, zone: ZoneInfo, numbers: Numbers, dates: Dates, *, delimited: bool = False) -> None:
        self._zone, self._numbers, self._dates = zone, numbers, dates
        self._cached_at = lru_cache(4096, typed=True)(self._at)
        self._text: Convert = _guarded_text if delimited else _text

    def read(self, records: Iterable[Record | Refusal], rows: RowSink, note: Callable[[str], None]) -> None:
        """Add a row or a refusal for each record."""
        waiting = _WaitingRecords()
        faults = _FaultList()
        for record in records:
            try:
                rows.append(faults.noted(record if isinstance(record, Refusal) else self._row(record)))
            except Unsettled:
                assert isinstance(record, Record)
                waiting.add(len(rows), record)
                rows.append(None)
        self._numbers.all_seen = self._dates.all_seen = True
        for place, record in waiting:
            rows[place] = faults.noted(self._row(record))
        if self._numbers.inferred:
            note(self._numbers.inferred)
        if self._dates.inferred:
            note(f"Dates were read {_ORDERS[self._dates.inferred]}.")

    def _row(self, record: Record) -> Row | Refusal:
        header, cells = record.header, record.cells
        said = header.given.get("command") if header.command is None else cells[header.command]
        verb, plan = header.plans.get(said) or self._plan(header, said)
        if header.given:
            cells = [*cells, *header.given.values()]
        fields: dict[str, object] = {}
        wrong: list[Refusal] = []
        unsettled = False
        for index, name, convert in plan:
            if (cell := cells[index]) == "":
                continue
            try:
                if type(cell) is str:
                    if not (cell := cell.strip()):
                        continue
                    if len(cell) > limits.CELL_LENGTH:
                        raise limits.cell_too_long()
                elif type(cell) is Unreadable:
                    raise Refusal("cell-has-no-value", f"the cell {cell.why}")
                if value := convert(cell):
                    fields[name] = value
            except Unsettled:
                unsettled = True
            except Refusal as refusal:
                wrong.append(Refusal(refusal.name, f"in {name}, {refusal.message}", field=name))
        if unsettled:
            raise Unsettled
        try:
            if "time" in fields or "at" not in fields:
                self._complete(fields, wrong)
            row = row_of(verb or None, fields, self._zone, record.source)
        except Refusal as refusal:
            unread = {each.field for each in wrong}
            wrong += [each for each in refusal if each.field not in unread]
        return _placed(wrong, record, plan) if wrong else row

    def _complete(self, fields: dict[str, Any], wrong: list[Refusal]) -> None:
        clock = fields.pop("time", None)
        if "at" not in fields:
            if not any(each.field == "at" for each in wrong):
                wrong.append(Refusal("field-is-invalid", "at is missing", field="at"))
        elif clock is not None:
            local = fields["at"].astimezone(self._zone)
            if local.time() != time():
                raise Refusal("field-is-invalid", "at has a time of day, and so has time", field="time")
            fields["at"] = datetime.combine(local.date(), clock)

    def _plan(self, header: HeaderRow, said: object) -> tuple[str, list[tuple[int, str, Convert]]]:
        """For one command, the field of each column and how to read it."""
        verb = word(said or "", "-")
        held = kinds(verb) if verb in COMMANDS else {}
        readers: dict[str, Convert] = {"day": self._day, "instant": self._moment, "flag": _text, "text": self._text}
        envelope: dict[str, Convert] = {"at": self._cached_at, "time": read_time}
        names = [*header.names, *header.given]
        plan = []
        for index, column in enumerate(names):
            if column and column != "command" and (column in held or column not in header.optional):
                name = column if "amount" in names else field_of(verb, column)
                number = partial(self._numbers.read, field=name, percent=held.get(name) == "percent")
                plan.append((index, name, envelope.get(name) or readers.get(held.get(name, "text"), number)))
        if len(header.plans) < _PLANS:
            header.plans[said] = verb, plan
        return verb, plan

    def _at(self, cell: object) -> datetime:
        return instant(self._when(cell), self._zone)

    def _when(self, cell: object) -> datetime | date:
        if isinstance(cell, str) and _ISO.fullmatch(cell):
            try:
                return datetime.fromisoformat(cell)
            except ValueError:
                pass  # the slow way says what is wrong
        return self._dates.read(cell)

    def _moment(self, cell: object) -> datetime:
        when = self._when(cell)
        aware = isinstance(when, datetime) and when.tzinfo
        return instant(when, self._zone).astimezone(aware or self._zone)

    def _day(self, cell: object) -> date:
        when = self._when(cell)
        if not isinstance(when, datetime):
            return when
        if when.time() != time():
            raise Refusal("time-is-unreadable", f"{when} has a time of day; write the date alone")
        return when.date()


def _guarded_text(cell: str) -> str:
    """An apostrophe is how a CSV file keeps a spreadsheet from taking text for a formula."""
    return cell if cell.isascii() and "'" not in cell else _text(_GUARD.sub(r"\1", cell))


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell if cell.isascii() else cell.translate(_SPACES)
    if isinstance(cell, float):
        if abs(cell) >= 1e15:
            message = f"{cell:g} has more than the 15 digits that a spreadsheet keeps; enter it as text"
            raise Refusal("number-has-lost-digits", message)
        return f"{cell:.15g}"
    return str(cell)


def _placed(wrong: list[Refusal], record: Record, plan: list[tuple[int, str, Convert]]) -> Refusal:
    letters = record.header.letters
    places = {"command": record.header.command, **{name: index for index, name, _ in plan}}
    found = []
    for refusal in wrong:
        index = places.get(refusal.field)
        placed = index is not None and index < len(letters) and letters[index]
        found.append(_copy(refusal, f"{record.source}, cell {placed}{record.number}" if placed else record.source))
    return together(found)


def _copy(refusal: Refusal, source: str) -> Refusal:
    """The one fault, without any others that it carries."""
    return Refusal(refusal.name, refusal.message, clause=refusal.clause, field=refusal.field, source=source)
