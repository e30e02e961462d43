"""Answers that are no declared view's, so that every table can be shown and downloaded in the same way."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import compress
from typing import Any, NamedTuple, get_type_hints

from ledger import History
from ledger.store.drill_mark import warning_of
from projections import Answer
from projections.declaration import Filters, View


def tabulate(
    name: str,
    row: Any,
    rows: Iterable[Any],
    history: History,
    *,
    sections: tuple[str, ...] = (),
    totals: tuple[str, ...] = (),
    extras: tuple[str, ...] = (),
) -> Answer:
    """`row` is a `NamedTuple`, as in a view."""
    declared = View(name, "", "", lambda history, options: (), row, Filters, sections, totals, extras, ())
    as_of = history.as_of.astimezone(history.rulebook.zone)
    return Answer(declared, as_of, history.entry, history.hash, [*rows], [], drill=warning_of(history.drill))


def narrowed(answer: Answer, columns: Sequence[str]) -> Answer:
    """The same answer with only these columns."""
    declared = answer.view

    def kept(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in names if name in columns)

    row = _row_type(declared.row, kept(declared.columns))
    slim = replace(
        declared, row=row, sections=kept(declared.sections), totals=kept(declared.totals), extras=kept(declared.extras)
    )
    is_kept = [name in columns for name in declared.columns]
    return replace(answer, view=slim, rows=[row._make(compress(each, is_kept)) for each in answer.rows])


@cache
def _row_type(row: Any, columns: tuple[str, ...]) -> Any:
    hints = get_type_hints(row, include_extras=True)
    make = NamedTuple
    return make(row.__name__, [(name, hints[name]) for name in columns])
