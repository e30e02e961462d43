"""Tables for a person: sections, aligned and grouped digits, totals by currency, and no figure ever cut."""

import textwrap
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from itertools import groupby, zip_longest
from typing import Any, NamedTuple

from rich.cells import cell_len

from interfaces.cli.terminal import say, say_indented, width
from ledger.phrases import WORDED_COLUMNS, plainly
from projections.declaration import totals_of

GAP = 2
TIGHT_GAP = 1  # where that keeps a column beside the others
NARROWEST = 18  # of a text column that is wrapped
LONGEST_WORD = 35  # that is never broken, such as a payment reference or an IBAN
_NAMED = {"defaulter": "default of {}", "entry": "entry {}"}
_TELLING = {"cause", "tranche"}  # they tell one party's rows apart, and so never give way where they differ
Cells = dict[str, str]  # by column


@dataclass(frozen=True, slots=True)
class Layout:
    columns: tuple[str, ...]
    sections: tuple[str, ...] = ()
    totals: tuple[str, ...] = ()
    extras: tuple[str, ...] = ()
    grand_totals: bool = True
    sparse: tuple[str, ...] = ()
    beneath: tuple[str, ...] = ()


class TableLine(NamedTuple):
    """A row, a total, or a `heading` without cells. The columns of `telling` are shown even if they have no room."""

    cells: Cells
    heading: str = ""
    style: str = ""
    telling: Sequence[str] = ()


class ColumnFit(NamedTuple):
    """The width of each column that fits, the columns that go on a line of their own, and the space between two."""

    widths: dict[str, int]
    below: list[str]
    gap: int


def cell(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:,f}"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, bool):
        return "yes" if value else ""
    return "" if value is None else str(value)


def print_table(layout: Layout, rows: Sequence[Any]) -> list[str]:
    """Returns the titles of the `extras` that hold something and found no room."""
    if not rows:
        say("Nothing to show.")
        return []
    lines = _lines(layout, rows)
    filled = [line.cells for line in lines if line.cells]
    fits = (_fit(layout, filled, gap) for gap in (GAP, TIGHT_GAP))
    fit = min(fits, key=lambda fit: len(set(fit.below) - set(layout.beneath)))
    if fit.below and layout.sparse:
        _print_stacked(layout, lines)
        return []
    numeric = {name for name in fit.widths if any(type(getattr(row, name)) in (Decimal, int) for row in rows)}
    indent = " " * fit.gap if layout.sections else ""
    hidden = [name for name in layout.extras if name not in fit.widths and name not in fit.below]
    _print_cells({name: _title(name) for name in fit.widths}, fit, numeric, indent, "bold")
    say("-" * (len(indent) + sum(fit.widths.values()) + fit.gap * (len(fit.widths) - 1)), "dim")
    for line in lines:
        if line.cells:
            _print_cells(line.cells, fit, numeric, indent, line.style)
            below = [*fit.below, *(name for name in line.telling if name in hidden)]
            _print_below(line.cells, below, layout.beneath, indent + "    ")
        else:
            say_indented(line.heading, "", "bold cyan")
    return [_title(name) for name in hidden if any(_is_left_out(line, name) for line in lines)]


def _is_left_out(line: TableLine, hidden: str) -> bool:
    return bool(line.cells.get(hidden)) and hidden not in line.telling


def padded(text: str, size: int, *, is_figure: bool) -> str:
    """By the room that the text takes on a terminal, where some letters are two columns wide."""
    padding = " " * (size - cell_len(text))
    return padding + text if is_figure else text + padding


def _print_cells(cells: Cells, fit: ColumnFit, numeric: Container[str], indent: str, style: str) -> None:
    """A cell that is too long for its column goes on in further lines."""
    wrapped = [_wrapped(cells.get(name, ""), size) for name, size in fit.widths.items()]
    for texts in zip_longest(*wrapped, fillvalue=""):
        columns = zip(texts, fit.widths.items(), strict=True)
        parts = (padded(text, size, is_figure=name in numeric) for text, (name, size) in columns)
        say((indent + (" " * fit.gap).join(parts)).rstrip(), style)


def _wrapped(text: str, size: int) -> list[str]:
    return [text] if cell_len(text) <= size else textwrap.wrap(text, size, break_on_hyphens=False)


def _print_below(cells: Cells, below: Sequence[str], apart: Container[str], indent: str) -> None:
    """The columns that are set `apart` get a line each, without a title. The others share one."""
    filled = [name for name in below if cells.get(name)]
    shared = "; ".join(f"{_title(name)} {cells[name]}" for name in filled if name not in apart)
    for text in filter(None, (shared, *(cells[name] for name in filled if name in apart))):
        say_indented(text, indent)


def _print_stacked(layout: Layout, lines: list[TableLine]) -> None:
    """Where the figures of a row do not fit side by side, each that is not nought gets a line."""
    label = next(name for name in layout.columns if name not in (*layout.sections, *layout.totals))
    shown = [name for name in layout.totals if name in layout.columns]
    titles = max(map(len, shown))
    figures = max(len(line.cells.get(name, "")) for line in lines for name in shown)
    for line in lines:
        if not line.cells:
            say_indented(line.heading, "", "bold cyan")
            continue
        say_indented(line.cells[label], "  ", "bold")
        for name in shown:
            if name not in layout.sparse or line.cells[name].strip("0."):
                say(f"    {_title(name):<{titles}}  {line.cells[name]:>{figures}}", line.style)


def _worded(column: str, value: object) -> str:
    """A single word, such as held, is plain already."""
    text = cell(value)
    return plainly(text) if column in WORDED_COLUMNS and " " in text else text


def _title(column: str) -> str:
    return column.replace("_", " ")


def _lines(layout: Layout, rows: Sequence[Any]) -> list[TableLine]:
    shown = [name for name in layout.columns if name not in layout.sections]
    label = next((name for name in shown if name not in layout.totals), shown[0])
    sections = [list(part) for _, part in groupby(rows, lambda row: [getattr(row, name) for name in layout.sections])]
    lines = []
    for part in sections:
        if heading := _heading(layout, part[0]):
            lines.append(TableLine({}, heading))
        lines += _told_apart([{name: _worded(name, getattr(row, name)) for name in shown} for row in part], label)
        if len(part) > 1:
            lines += _totals(layout, part, label)
    if len(sections) > 1 and layout.totals and layout.grand_totals:
        lines.append(TableLine({}, "all"))
        lines += _totals(layout, rows, label)
    return lines


def _heading(layout: Layout, row: Any) -> str:
    values = {name: getattr(row, name) for name in layout.sections}
    return " / ".join(_NAMED.get(name, "{}").format(_worded(name, value)) for name, value in values.items() if value)


def _told_apart(section: list[Cells], label: str) -> Iterator[TableLine]:
    """Each row, with the columns that say which it is where several have one label."""
    values: dict[tuple[str, str], set[str]] = defaultdict(set)
    for cells in section:
        for name in _TELLING & cells.keys():
            values[cells[label], name].add(cells[name])
    for cells in section:
        yield TableLine(cells, telling=[name for name in sorted(_TELLING) if len(values[cells[label], name]) > 1])


def _totals(layout: Layout, rows: Sequence[Any], label: str) -> Iterator[TableLine]:
    for currency, sums in totals_of(rows, layout.totals).items():
        yield TableLine({label: f"total {currency}", **{name: cell(n) for name, n in sums.items()}}, style="bold")


def _fit(layout: Layout, lines: list[Cells], gap: int) -> ColumnFit:
    """An extra is the first to give way, then long text is wrapped, and only then does a column go below its row."""
    sizes = {
        name: max(size, len(name))
        for name in layout.columns
        if (size := max(cell_len(line.get(name, "")) for line in lines))
    }
    room = width() - gap * bool(layout.sections) + gap
    chosen = {name: size for name, size in sizes.items() if name not in (*layout.beneath, *layout.extras)}

    def over() -> int:
        return sum(chosen.values()) + gap * len(chosen) - room

    for name in (name for name in (*layout.beneath, *layout.extras) if name in sizes):
        chosen[name] = sizes[name]
        if over() > 0:
            del chosen[name]
    prose = [
        n for n in chosen if n not in layout.totals and any(any(map(str.isalpha, line.get(n, ""))) for line in lines)
    ]
    least = {name: _narrowest(name, lines) for name in prose if over() > 0}
    while over() > 0 and (wide := [name for name in prose if chosen[name] > least[name]]):
        chosen[max(wide, key=chosen.__getitem__)] -= 1
    below = [name for name in layout.beneath if name in sizes and name not in chosen]
    while over() > 0 and len(chosen) > 1:
        below.insert(0, chosen.popitem()[0])
    return ColumnFit({name: chosen[name] for name in layout.columns if name in chosen}, below, gap)


def _narrowest(column: str, lines: list[Cells]) -> int:
    words = (cell_len(word) for line in lines for word in line.get(column, "").split())
    return max(NARROWEST, max((size for size in words if size <= LONGEST_WORD), default=0))
