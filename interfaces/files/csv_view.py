"""A view as CSV."""

import csv
from typing import TextIO

from projections import Answer
from projections.declaration import plain_cell


def inert(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def write_csv(answer: Answer, out: TextIO) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(answer.view.columns)
    writer.writerows(
        [inert(cell) if isinstance(cell, str) else plain_cell(cell) for cell in row] for row in answer.rows
    )
