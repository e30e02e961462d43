"""The lines of an explanation that a member may read. A line that is not listed here is left out."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ledger.state import State
from projections import Answer

CROWD = 4  # a sum over fewer parties, the member among them, says too much about the others
WITHHELD = f"Sums over fewer than {CROWD} parties are left out, because they would reveal another member's figures."
_SUM = re.compile(r"sum of all (\d+) weights")
# About the member alone, or about nobody.
_OWN = re.compile(
    r"method|amount|due|payment reference|notified|requirement|held|calls still open|cap|cap: .*|minimum|share"
    r"|recovered on|rests on entries|posted by entry \d+|borne in this layer|[A-Z]{3} per euro"
    r"|per cent of the last notified requirement|window|segregated accounts count|MISSING|retiring"
    r"|average (margin|volume|over \d+ days)|[\d.]+ per cent of the highest|[\d-]+ to [\d-]+, at [\d.-]+ per cent"
)
# What a member needs to redo a pro rata split, or the sizing of its requirement.
_SHARED = re.compile(
    r"amount to split|sum of all \d+ weights|amount x weight / sum|rounding|cut to the cap by"
    r"|passed on from parties at their caps"
)
_SIZING = ("fund size", "weight", "discount")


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


def readable(state: State, member: str, service: str, labels: Sequence[str]) -> set[str]:
    """Those of one step's labels that the member may read."""
    own = {f"weight of {member}", f"result for {member}"}
    if sum(a.party in state.members and a.required > 0 for a in state.contributions(service)) >= CROWD:
        own.update(_SIZING)
    crowded = any(map(_SUM.fullmatch, labels)) and not is_too_few(labels)
    return {
        label for label in labels if label in own or _OWN.fullmatch(label) or (crowded and _SHARED.fullmatch(label))
    }


def vetted_explanation(state: State, member: str, answer: Answer) -> Answer:
    rows = []
    for step in steps_of(answer):
        allowed = readable(state, member, step[0].service, [row.figure for row in step])
        rows += [row for row in step if row.subject == "balance" or row.figure in allowed]
    return replace(answer, rows=rows, notes=[WITHHELD] if is_too_few(row.figure for row in answer.rows) else [])
