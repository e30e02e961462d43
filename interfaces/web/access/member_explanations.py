"""The lines of an explanation that a member may read. A line that is not listed here is left out."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from projections import Answer

CROWD = 4  # a sum over fewer parties, the member among them, says too much about the others
_SUM = re.compile(r"sum of all (\d+) weights")
# About the member alone, or about nobody.
_OWN = re.compile(
    r"method|amount|due|payment reference|notified|requirement|held|calls still open|cap|cap: .*|minimum"
    r"|recovered on|rests on entries|posted by entry \d+|borne in this layer|[A-Z]{3} per euro"
)
# What a member needs to redo a pro rata split.
_SHARED = re.compile(
    r"amount to split|sum of all \d+ weights|amount x weight / sum|rounding|cut to the cap by"
    r"|passed on from parties at their caps"
)
WITHHELD = f"Sums over fewer than {CROWD} parties are left out, because they would reveal another member's figures."


def steps_of(answer: Answer) -> Iterator[list[Any]]:
    """The rows of each step. Two in a row can have the same heading, but each ends with what it rests on."""
    step: list[Any] = []
    for row in answer.rows:
        if step and (row[:-2] != step[0][:-2] or step[-1].figure == "rests on entries"):
            yield step
            step = []
        step.append(row)
    if step:
        yield step


def is_too_few(labels: Iterable[str]) -> bool:
    return any(int(found[1]) < CROWD for label in labels if (found := _SUM.fullmatch(label)))


def vetted_explanation(member: str, answer: Answer) -> Answer:
    rows, withheld = [], False
    for step in steps_of(answer):
        too_few = is_too_few(row.figure for row in step)
        crowded, withheld = not too_few and any(_SUM.fullmatch(row.figure) for row in step), withheld or too_few
        rows += [
            row
            for row in step
            if row.subject == "balance"
            or row.figure in (f"weight of {member}", f"result for {member}")
            or _OWN.fullmatch(row.figure)
            or (crowded and _SHARED.fullmatch(row.figure))
        ]
    return replace(answer, rows=rows, notes=[WITHHELD] if withheld else [])
