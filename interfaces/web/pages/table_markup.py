"""The HTML of a table's lines and links. A page has thousands of cells, which a template is too slow to write."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from markupsafe import Markup, escape

# Most cells repeat a few names. It is `typed` because a text is equal to the `Markup` with the same letters.
_escaped = lru_cache(4096, typed=True)(escape)


class Cell(NamedTuple):
    text: str
    style: str = ""
    link: str = ""
    badge: str = ""


class GridLine(NamedTuple):
    cells: Sequence[Cell]
    drawing: Markup | str


class TableMarkup:
    """On a page that `resends`, a link to its own `path` is a button that sends its form there."""

    def __init__(self, path: str, *, resends: bool) -> None:
        self._own = f"{path}?"
        self._resends = resends

    def link(self, address: str, text: str, label: str = "") -> Markup:
        return Markup(self._link(address, text, label))

    def lines(self, lines: Sequence[GridLine], labels: Sequence[str], drawn_after: int | None) -> Markup:
        """`labels` has one for each column, and `drawn_after` is the column that each line's drawing follows."""
        labelled = [_attribute("data-label", label) for label in labels]
        rows = []
        for line in lines:
            cells = list(map(self._cell, line.cells, labelled))
            if drawn_after is not None:
                cells.insert(drawn_after + 1, f'<td class="drawing">{escape(line.drawing)}</td>')
            rows.append(f"<tr>{''.join(cells)}</tr>")
        return Markup("\n".join(rows))

    def _cell(self, cell: Cell, labelled: str) -> str:
        text, style, address, badge = cell
        if badge:
            content = f'<span class="badge {_escaped(badge)}">{_escaped(text)}</span>'
        else:
            content = self._link(address, text) if address else _escaped(text)
        return f"<td{_attribute('class', style)}{labelled}>{content}</td>"

    def _link(self, address: str, text: str, label: str = "") -> str:
        rest = f'"{_escaped(address)}"{_attribute("aria-label", label)}>{_escaped(text)}'
        if self._resends and address.startswith(self._own):
            return f'<button class="link" form="submission" formaction={rest}</button>'
        return f"<a href={rest}</a>"


def _attribute(name: str, value: str) -> str:
    """One that is empty is left out."""
    return f' {name}="{_escaped(value)}"' if value else ""
