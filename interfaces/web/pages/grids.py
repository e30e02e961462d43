"""An answer laid out for a page: sections with their totals, sorting, paging, and a link on every figure."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple, Protocol

from markupsafe import Markup

from interfaces.web.advice import for_the_web
from interfaces.web.approvals.grounds import NOBODY
from interfaces.web.pages.links import Links
from interfaces.web.pages.table_markup import Cell, GridLine
from interfaces.web.pages.templating import spelled
from interfaces.web.wording.cells import cell_in_words
from interfaces.web.wording.names import label_of
from projections import VIEWS, Answer
from projections.declaration import View


class Addressed(Protocol):
    """The page that a table is on, as far as the table's links need it."""

    query: dict[str, str]
    links: Links

    def here(self, **changes: object) -> str: ...


PAGE = 250
Leads = Callable[[str, Mapping[str, Any]], str]  # from an amount's column and row to its explanation
Words = Mapping[str, Callable[[Any], str]]  # by column, from a row to what a person is shown in it
_CellMaker = Callable[[Any], Cell]  # from a row to its cell in one column
_STATES = {"status", "result", "level", "severity", "standing"}
_TONES = {
    "bad": ("overdue", "in default", "voided", "rejected", "lost", "failed", "alert", "did not comply", "no bid"),
    "warn": (
        "open",
        "pending",
        "recording",
        "requested",
        "to realise",
        "to call",
        "no loss yet",
        "restated",
        "short",
        "today",
        "issued",
        "in doubt",
        "next",
    ),
    "good": ("settled", "approved", "realised", "passed", "complied", "sent", "done"),
}
_TONE = {word: tone for tone, words in _TONES.items() for word in words}
_SELF_EVIDENT = {
    *_STATES,
    "party",
    "service",
    "currency",
    "layer",
    "kind",
    "topic",
    "what",
    "figure",
    "day",
    "event",
    "command",
    "details",
    "description",
    "summary",
}
# Figures that are no money, and still have a working.
_EXPLAINED = {
    ("collateral", "quantity"),
    ("collateral", "price"),
    ("realised-assets", "quantity"),
    ("tear-ups", "change"),
}
_HASHES = ("hash", "sha256")
_CODES = {*_HASHES, "ref", "reference", "id", "effect"}


class Column(NamedTuple):
    name: str
    title: str
    style: str
    sort: str
    order: str
    meaning: str

    @property
    def label(self) -> str:
        """The heading beside each of its cells, where a narrow screen has no row of headings. Some need none."""
        return "" if self.name in _SELF_EVIDENT else self.title


class GridSection(NamedTuple):
    """`totals` has a cell for each column, and covers the whole section, also where a page shows part of it."""

    title: str
    totals: list[Cell]
    lines: list[GridLine]


@dataclass(slots=True)
class Grid:
    key: str
    notes: list[str]
    count: int
    drawn_after: int | None = None
    columns: list[Column] = field(default_factory=list)
    sections: list[GridSection] = field(default_factory=list)
    shown: tuple[int, int] = (0, 0)
    earlier: str = ""
    later: str = ""


def grid_of(
    page: Addressed,
    key: str,
    answer: Answer,
    *,
    hide: Collection[str] = (),
    draw: tuple[str, Callable[[Any], Markup]] | None = None,
    flat: bool = False,
    sortable: bool = True,
    leads: Leads | None = None,
    words: Words | None = None,
) -> Grid:
    """`draw` puts a picture of each row after the column that it names. `flat` leaves out sections and totals."""
    words = words or {}
    declared = answer.view
    rows = answer.rows
    leads = leads or partial(page.links.of_amount, declared.name)
    sections = () if flat else declared.sections
    names = _shown_names(answer, (*hide, *sections), words)
    styles = {name: "prose" if name in words else _style(name, rows) for name in names}
    sortable = sortable and not draw and len(rows) > 1
    grid = Grid(key, list(map(for_the_web, answer.notes)), len(rows), names.index(draw[0]) if draw and rows else None)
    meanings = _meanings(declared)
    order: Callable[[list[Any]], list[Any]] = list
    for name in names:
        column = Column(name, label_of(name), styles[name], "", "", meanings.get(name, ""))
        if sortable:
            column = _with_sorting(page, key, column)
        if column.order:
            order = _sorter(name, column.order == "descending")
        grid.columns.append(column)
    makers = [_cell_maker(page, answer, name, styles[name], leads) for name in names]
    makers = [_reworded(make, words[name]) if name in words else make for name, make in zip(names, makers, strict=True)]
    start = _first_shown(page, grid)
    seen = 0
    for values, group in groupby(rows, lambda row: [getattr(row, name) for name in sections]):
        part = order(list(group))
        shown = part[max(0, start - seen) : max(0, start + PAGE - seen)]
        seen += len(part)
        if shown:
            lines = [GridLine([make(row) for make in makers], draw[1](row) if draw else "") for row in shown]
            totals = _totals(answer, [] if flat else part, names, leads)
            grid.sections.append(GridSection(_title(sections, values), totals, lines))
    return grid


def _shown_names(answer: Answer, left_out: Collection[str], words: Words) -> list[str]:
    """A column that is empty in every row is left out too."""
    wanted = (name for name in answer.shown_columns if name not in left_out)
    names = [name for name in wanted if name in words or any(spelled(getattr(row, name)) for row in answer.rows)]
    if "due" in names and "due_time" in names:  # a deadline reads as one thing
        names.remove("due_time")
        names.insert(names.index("due") + 1, "due_time")
    return names


def _with_sorting(page: Addressed, key: str, column: Column) -> Column:
    """Figures are sorted from the largest at first, and all else from the least. Another click turns that round."""
    up = f"{key}.{column.name}"
    down = f"-{up}"
    chosen = page.query.get("sort", "")
    usual = down if column.style == "figure" else up
    reverse = up if usual == down else down
    link = page.here(sort=reverse if chosen == usual else usual, page=None)
    return column._replace(sort=f"{link}#{key}", order={up: "ascending", down: "descending"}.get(chosen, ""))


def _meanings(shown: View) -> Mapping[str, str]:
    """A member's rows are of a narrower type than the declared view's, under the same name."""
    declared = VIEWS.get(shown.name)
    return declared.meanings if declared and declared.row.__name__ == shown.row.__name__ else {}


def _first_shown(page: Addressed, grid: Grid) -> int:
    key, _, number = page.query.get("page", "").rpartition(".")
    last = max(1, -(-grid.count // PAGE))
    current = min(max(1, int(number[:9])), last) if key == grid.key and number.isdecimal() else 1
    grid.shown = ((current - 1) * PAGE + 1, min(grid.count, current * PAGE))
    grid.earlier = page.here(page=f"{grid.key}.{current - 1}") + f"#{grid.key}" if current > 1 else ""
    grid.later = page.here(page=f"{grid.key}.{current + 1}") + f"#{grid.key}" if current < last else ""
    return (current - 1) * PAGE


def _sorter(name: str, descending: bool) -> Callable[[list[Any]], list[Any]]:
    def place(row: Any) -> tuple[bool, Any]:
        value = getattr(row, name)
        return value is not None, value.casefold() if isinstance(value, str) else value or 0

    return lambda rows: sorted(rows, key=place, reverse=descending)


def _style(name: str, rows: Sequence[Any]) -> str:
    values = list(map(attrgetter(name), rows))
    if not {Decimal, int}.isdisjoint(map(type, values)):
        return "number" if name in ("entry", "last_entry", "proposal", "line") else "figure"
    if name in _CODES:
        return "code"
    texts = (str(value) for value in values if not isinstance(value, date))
    return "prose" if max(map(len, texts), default=0) > 32 else ""


def _cell_maker(page: Addressed, answer: Answer, name: str, style: str, leads: Leads) -> _CellMaker:
    """What all the cells of a column have in common is decided once, and so is each text that comes again."""
    of_text: dict[str, Cell] = {}

    def plain(row: Any) -> Cell:
        value = getattr(row, name)
        if type(value) is not str:  # figures and instants may be equal, and yet be written differently
            return _plain_cell(page.links, name, style, value)
        if value not in of_text:
            of_text[value] = _plain_cell(page.links, name, style, value)
        return of_text[value]

    def amount(row: Any) -> Cell:
        if (value := getattr(row, name)) is None:
            return plain(row)
        return Cell(spelled(value), style if value else f"{style} nil", leads(name, row._asdict()))

    def summary(row: Any) -> Cell:
        """A proposal's number alone is a small thing to aim at."""
        return Cell(row.summary, style, page.links.of_name("proposal", getattr(row, "proposal", None)))

    def file(row: Any) -> Cell:
        return Cell(row.what, style, f"/files/{row.id}") if row.id and row.status in ("kept", "voided") else plain(row)

    if name == "summary":
        return summary
    if name in answer.view.money or (answer.view.name, name) in _EXPLAINED:
        return amount
    return file if (answer.view.name, name) == ("evidence", "what") else plain


def _reworded(make: _CellMaker, words: Callable[[Any], str]) -> _CellMaker:
    return lambda row: make(row)._replace(text=words(row))


def _plain_cell(links: Links, name: str, style: str, value: Any) -> Cell:
    if name == "approved_by" and value == NOBODY:
        return Cell(value, badge="warn")
    if name in _STATES and value not in ("", None, "in force"):
        return Cell(_worded(name, value), badge=_TONE.get(value, "plain"))
    text = f"{value[:12]}…" if name in _HASHES and value else _worded(name, value)
    return Cell(text, style, links.of_name(name, value))


def _worded(name: str, value: object) -> str:
    return cell_in_words(name, spelled(value))


def _title(sections: Sequence[str], values: Sequence[object]) -> str:
    words = {"defaulter": "default of {}", "entry": "entry {}"}
    return " · ".join(words.get(n, "{}").format(_worded(n, v)) for n, v in zip(sections, values, strict=True) if v)


def _totals(answer: Answer, rows: Sequence[Any], names: Sequence[str], leads: Leads) -> list[Cell]:
    """Only within one currency, and only where there is something to add. It leads where all its rows do."""
    sums = list(answer.totals(rows).values()) if len(rows) > 1 else []
    if len(sums) != 1:
        return [Cell("")] * len(names)
    columns = zip(answer.view.columns, zip(*rows, strict=True), strict=True)
    total = {name: values[0] if len(set(values)) == 1 else None for name, values in columns} | sums[0]
    return [Cell(spelled(total[name]), link=leads(name, total)) if name in sums[0] else Cell("") for name in names]
