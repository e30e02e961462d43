"""Rows of totals, which a spreadsheet's user adds and which are no rows to record."""

import re
from collections.abc import Callable, Sequence

from interfaces.files.reading import limits
from interfaces.files.reading.columns import word
from interfaces.files.reading.lines import blank

_LABEL = re.compile(r"(sub_?|grand_)?totals?|sum|summa|summe|totalt|gesamt|i_alt")
_MOST = 100_000
_NAMED = 20  # totals that get a note each


class TotalRows:
    """Tells a table's totals from its rows, and says which it has passed over."""

    def __init__(self, names: Sequence[str], source: str, note: Callable[[str], None]) -> None:
        self._names = names
        self._source = source
        self._note = note
        self._count = 0

    def passes_over(self, number: int, cells: Sequence[object]) -> bool:
        if not self._is_total(cells):
            return False
        self._count += 1
        if self._count > _MOST:
            raise limits.too_many_rows(f"{_MOST:,} rows of totals", self._source)
        if self._count <= _NAMED:
            self._note(f"{self._source}: row {number} is a total, and was left out.")
        return True

    def finish(self) -> None:
        if self._count > _NAMED:
            self._note(f"{self._source}: so were {self._count - _NAMED:,} more totals.")

    def _is_total(self, cells: Sequence[object]) -> bool:
        filled = [index for index, cell in enumerate(cells) if cell != "" and not blank([cell])]
        worded = [index for index in filled if _has_letters(cells[index]) and self._name(index) != "currency"]
        if len(worded) != 1 or not _LABEL.fullmatch(word(cells[worded[0]]).rstrip(":")):
            return False
        if self._name(worded[0]) not in ("member", "asset", "ref"):
            return True
        # A member may be called Total. Its row lacks none of the cells that every row needs.
        needed = (index for index, name in enumerate(self._names) if name in ("at", "command", "service"))
        return any(index not in filled for index in needed)

    def _name(self, index: int) -> str:
        return self._names[index] if index < len(self._names) else ""


def _has_letters(cell: object) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell))
