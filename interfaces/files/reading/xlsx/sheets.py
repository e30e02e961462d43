"""The rows of one sheet."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from interfaces.files.reading import limits
from interfaces.files.reading.cells import Unreadable
from interfaces.files.reading.columns import letter
from interfaces.files.reading.content import Content
from interfaces.files.reading.lines import Line, blank
from interfaces.files.reading.markup import XmlScanner, xml_text
from interfaces.files.reading.xlsx.strings import ValueScanner
from interfaces.files.reading.xlsx.values import CellValues
from ledger import Refusal

_COLUMNS = {letter(index): index for index in range(limits.COLUMNS)}
_PLACE = re.compile(r"\$?([A-Z]{1,7})\$?([0-9]{1,12})")
_COVERED = Unreadable("is merged with one above; unmerge them, and fill in each row")
_MOST_MERGES = 500_000


def sheet_lines(sheet: Content, values: CellValues) -> Iterator[Line]:
    """The rows that hold something. A merged cell has its value in its first row only, so the others are marked."""
    merges: dict[int, list[_Merge]] = defaultdict(list)
    for merge in _Merges(sheet) if _mentions_merges(sheet) else ():
        merges[merge.first_row].append(merge)
    covered: dict[int, int] = {}  # by column: the last row that is covered
    for number, cells in _SheetRows(sheet, values):
        if covered and not blank(cells):
            covered = {column: last for column, last in covered.items() if number <= last}
            for column in covered:
                _put(cells, column, _COVERED)
        for merge in merges.get(number, ()):
            if not blank(cells[merge.column : merge.column + 1]):
                covered[merge.column] = merge.last_row
        yield number, cells


def unsound(why: str, source: str) -> Refusal:
    message = f"it is not a sound workbook: {why}; open it in a spreadsheet program, and save it again"
    return Refusal("file-is-unreadable", message, source=source)


class _SheetRows(ValueScanner[Line]):
    """A row or a cell that does not say where it is follows the one before it."""

    def __init__(self, sheet: Content, values: CellValues) -> None:
        super().__init__(sheet)
        self._values = values
        self._row = 0
        self._last_filled_row = 0
        self._column = -1
        self._widest = 0
        self._cells: list[Any] = []
        self._attributes: dict[str, str] = {}
        self._has_formula = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "c":
            self._attributes = attributes
            self._has_formula = False
            self.take_value()  # any text between cells is no part of this one
        elif name == "f":
            self._has_formula = True
        elif name == "row" and self.path[-1:] == ["sheetData"]:
            self._row = self._row_number(attributes["r"]) if "r" in attributes else self._row + 1
            self._column = -1

    def end(self, name: str) -> None:
        if name == "c":
            self._end_cell()
        elif name == "row" and self._cells:
            self._end_row()

    def _end_cell(self) -> None:
        if self.path[-2:] != ["sheetData", "row"]:
            raise unsound("a cell is outside the rows", self.content.source)
        attributes = self._attributes
        row = self._move_to(attributes.get("r"))
        kind = attributes.get("t", "n")
        try:
            value = self._values.value(self.take_value(), kind, attributes.get("s", "0"), formula=self._has_formula)
        except (ValueError, LookupError):
            raise unsound(f"the value or the style of {self._place()} is damaged", self.content.source) from None
        if value == "":
            return
        if self._column >= limits.COLUMNS:
            raise limits.too_many_columns(self.content.source)
        if self._column >= self._widest or row != self._row:
            self._widest = max(self._widest, self._column + 1)
            self._check_area(row)
        if self._cells and (row != self._row or self._cells[self._column : self._column + 1] not in ([], [""])):
            raise unsound(f"{self._place()} is given twice, or is in another row", self.content.source)
        self._row = row
        _put(self._cells, self._column, value)

    def _end_row(self) -> None:
        if self._row <= self._last_filled_row:
            raise unsound(f"row {self._row} is out of order", self.content.source)
        self._check_area(self._row)
        self._last_filled_row = self._row
        self.found.append((self._row, self._cells))
        self._cells = []

    def _move_to(self, reference: str | None) -> int:
        """Go to the cell's column, and give its row."""
        if reference is None:
            self._column += 1
            return self._row
        place = _PLACE.fullmatch(reference.upper())
        if not place:
            raise unsound(f"there is no cell {reference[:20]!r}", self.content.source)
        self._column = _COLUMNS.get(place[1], limits.COLUMNS)
        return int(place[2])

    def _row_number(self, text: str) -> int:
        if not (text.isdecimal() and len(text) <= 12):
            raise unsound(f"there is no row {text[:20]!r}", self.content.source)
        return int(text)

    def _check_area(self, row: int) -> None:
        limits.check_rows(row, self.content.source)
        if row * self._widest > limits.SHEET_CELLS:
            message = f"the limit is {limits.SHEET_CELLS:,} cells, counting empty ones; clear any far below the table"
            raise Refusal("file-is-too-large", message, source=self.content.source)

    def _place(self) -> str:
        return f"cell {letter(self._column)}{self._row}"


def _put(cells: list[Any], column: int, value: object) -> None:
    if column < len(cells):
        cells[column] = value
    else:
        cells += [""] * (column - len(cells))
        cells.append(value)


class _Merge(NamedTuple):
    """Cells that are merged over several rows."""

    column: int
    first_row: int
    last_row: int


class _Merges(XmlScanner[_Merge]):
    """They are listed after the rows, so finding them takes a pass of its own."""

    def __init__(self, sheet: Content) -> None:
        super().__init__(sheet)
        self._count = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name != "mergeCell":
            return
        self._count += 1
        if self._count > _MOST_MERGES:
            raise limits.too_large(f"{_MOST_MERGES:,} merged cells", self.content.source)
        corner, _, opposite = attributes.get("ref", "").upper().partition(":")
        first = _PLACE.fullmatch(corner)
        last = _PLACE.fullmatch(opposite)
        if first and last and first[1] in _COLUMNS and int(last[2]) > int(first[2]):
            self.found.append(_Merge(_COLUMNS[first[1]], int(first[2]), int(last[2])))


def _mentions_merges(sheet: Content) -> bool:
    word = "mergeCell"
    tail = ""
    for chunk in xml_text(sheet):
        if word in tail + chunk:
            return True
        tail = chunk[-len(word) :]
    return False
