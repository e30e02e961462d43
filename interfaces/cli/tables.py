"""Tables for a person: sections, aligned and grouped digits, totals by currency, and no figure ever cut."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from rich.cells import cell_len

from interfaces.cli.terminal import say, width
from ledger.phrases import WORDED_COLUMNS, plainly
from projections.declaration import totals_of

GAP = 2
TIGHT_GAP = 1  # where that keeps a column beside the others
NARROWEST = 18  # of a text column that is wrapped
LONGEST_WORD = 35  # that is never broken, such as a payment reference or an IBAN
_NAMED = {"defaulter": "default of {}", "entry": "entry {}"}


@dataclass(frozen=True, slots=True)
class Layout:
    columns: tuple[str, ...]
    sections: tuple[str, ...] = ()
    totals: tuple[str, ...] = ()
    extras: tuple[str, ...] = ()
    grand_totals: bool = True
    sparse: tuple[str, ...] = ()
    beneath: tuple[str, ...] = ()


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
    fits = (_fit(layout, [cells for _, cells in lines if cells], gap) for gap in (GAP, TIGHT_GAP))
    widths, below, gap = min(fits, key=lambda fit: len(set(fit.below) - set(layout.beneath)))
    if below and layout.sparse:
        _print_stacked(layout, lines)
        return []
    numeric = {name for name in widths if any(type(getattr(row, name)) in (Decimal, int) for row in rows)}
    indent = " " * gap * bool(layout.sections)

    def write(cells: dict[str, str], style: str = "") -> None:
        parts = {
            name: [text]
            if cell_len(text := cells.get(name, "")) <= size
            else textwrap.wrap(text, size, break_on_hyphens=False)
            for name, size in widths.items()
        }
        for index in range(max(map(len, parts.values()))):
            padded = []
            for name, size in widths.items():
                text = parts[name][index] if index < len(parts[name]) else ""
                padding = " " * (size - cell_len(text))
                padded.append(padding + text if name in numeric else text + padding)
            say((indent + (" " * gap).join(padded)).rstrip(), style)

    write({name: _title(name) for name in widths}, "bold")
    say("-" * (len(indent) + sum(widths.values()) + gap * (len(widths) - 1)), "dim")
    for heading, cells in lines:
        if not cells:
            say(textwrap.fill(heading, width(), break_on_hyphens=False), "bold cyan")
            continue
        write(cells, "bold" if heading else "")
        rest = "; ".join(
            f"{_title(name)} {cells[name]}" for name in below if name not in layout.beneath and cells.get(name)
        )
        apart = (cells.get(name) for name in below if name in layout.beneath)
        margin = indent + "    "
        for text in filter(None, (rest, *apart)):
            say(textwrap.fill(text, width(), initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False))
    hidden = (name for name in layout.extras if name not in widths and name not in below)
    return [_title(name) for name in hidden if any(cells.get(name) for _, cells in lines)]


def _print_stacked(layout: Layout, lines: list[tuple[str, dict[str, str]]]) -> None:
    """Where the figures of a row do not fit side by side, each that is not nought gets a line."""
    label = next(name for name in layout.columns if name not in (*layout.sections, *layout.totals))
    shown = [name for name in layout.totals if name in layout.columns]
    titles = max(map(len, shown))
    figures = max(len(cells.get(name, "")) for _, cells in lines for name in shown)
    for heading, cells in lines:
        if not cells:
            say(textwrap.fill(heading, width(), break_on_hyphens=False), "bold cyan")
            continue
        say(textwrap.fill(cells[label], width(), initial_indent="  ", subsequent_indent="  "), "bold")
        for name in shown:
            if name not in layout.sparse or cells[name].strip("0."):
                say(f"    {_title(name):<{titles}}  {cells[name]:>{figures}}", "bold" if heading else "")


def _worded(column: str, value: object) -> str:
    """A single word, such as held, is plain already."""
    text = cell(value)
    return plainly(text) if column in WORDED_COLUMNS and " " in text else text


def _title(column: str) -> str:
    return column.replace("_", " ")


def _lines(layout: Layout, rows: Sequence[Any]) -> list[tuple[str, dict[str, str]]]:
    """Each line as a heading without cells, as cells, or as the heading "total" with its cells."""
    shown = [name for name in layout.columns if name not in layout.sections]
    label = next((name for name in shown if name not in layout.totals), shown[0])
    lines: list[tuple[str, dict[str, str]]] = []

    def totals(part: Sequence[Any]) -> None:
        for currency, sums in totals_of(part, layout.totals).items():
            lines.append(("total", {label: f"total {currency}", **{name: cell(n) for name, n in sums.items()}}))

    sections = [
        (key, list(part)) for key, part in groupby(rows, lambda row: [getattr(row, name) for name in layout.sections])
    ]
    for key, part in sections:
        named = zip(layout.sections, key, strict=True)
        if words := [_NAMED.get(name, "{}").format(_worded(name, value)) for name, value in named if value]:
            lines.append((" / ".join(words), {}))
        lines += [("", {name: _worded(name, getattr(row, name)) for name in shown}) for row in part]
        if len(part) > 1:
            totals(part)
    if len(sections) > 1 and layout.totals and layout.grand_totals:
        lines.append(("all", {}))
        totals(rows)
    return lines


def _fit(layout: Layout, lines: list[dict[str, str]], gap: int) -> ColumnFit:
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


def _narrowest(column: str, lines: list[dict[str, str]]) -> int:
    words = (cell_len(word) for line in lines for word in line.get(column, "").split())
    return max(NARROWEST, max((size for size in words if size <= LONGEST_WORD), default=0))
