"""A row of a table, before anything is known of what it means."""

from collections.abc import Sequence
from typing import Any

Line = tuple[int, list[Any]]  # a row's number, as a spreadsheet shows it, and its cells


def blank(cells: Sequence[object]) -> bool:
    return cells.count("") == len(cells) or not any(cell != "" and str(cell).strip() for cell in cells)


def wording(cells: Sequence[object]) -> str:
    """The start of a title or a footnote, as one text."""
    return " ".join(" ".join(map(str, cells))[:300].split())
