"""The rows of a file of any length. Given these, `Book.record_all` keeps all else that is long out of memory too."""

from array import array
from collections.abc import Iterable, Iterator, Sequence

from ledger.appending.ready import GivenRow, form_of_rows
from ledger.commands.rows import Row
from ledger.refusals import Refusal
from ledger.store.spools import Scratch, Spool

HELD = 50_000  # a file of no more rows is handled in memory
_GIVEN_ROWS = form_of_rows(GivenRow)


class RowSpool:
    """It is filled as a list is, by `append` and by setting places that `None` has kept free. Each row has a time."""

    def __init__(self) -> None:
        self._rows = Spool(Scratch(), _GIVEN_ROWS, HELD)
        self._refusals: list[Refusal] = []
        self._found_at = array("q")  # for each place: an index of `_rows`, or the complement of one of `_refusals`
        self._is_in_order = True

    def append(self, row: Row | Refusal | None) -> None:
        self._is_in_order &= type(row) is Row
        self._found_at.append(0 if row is None else self._keep(row))

    def extend(self, rows: Iterable[Row | Refusal]) -> None:
        for row in rows:
            self.append(row)

    def __setitem__(self, place: int, row: Row | Refusal) -> None:
        self._found_at[place] = self._keep(row)

    def __len__(self) -> int:
        return len(self._found_at)

    def __getitem__(self, place: int) -> GivenRow | Refusal:
        index = self._found_at[place]
        return self._rows[index] if index >= 0 else self._refusals[~index]

    def __iter__(self) -> Iterator[GivenRow | Refusal]:
        return iter(self._rows) if self._is_in_order else map(self.__getitem__, range(len(self)))

    @property
    def is_long(self) -> bool:
        return len(self) > HELD

    def _keep(self, row: Row | Refusal) -> int:
        if isinstance(row, Refusal):
            self._refusals.append(row)
            return ~(len(self._refusals) - 1)
        self._rows.append(GivenRow.of(row))
        return len(self._rows) - 1


GivenRows = Sequence[GivenRow | Refusal] | RowSpool


def given_rows(rows: Iterable[Row | Refusal] | RowSpool) -> GivenRows:
    if isinstance(rows, RowSpool):
        return rows
    return [row if isinstance(row, Refusal) else GivenRow.of(row) for row in rows]
