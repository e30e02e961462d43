"""The lines of an explanation that a member may read. A line that is not listed here is left out."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ledger import History
from ledger.events.working import Working
from projections import Answer

CROWD = 4  # a sum over fewer parties, the member among them, says too much about the others
SIZING = "sizing"
WITHHELD = f"Sums over fewer than {CROWD} parties are left out, because they would reveal another member's figures."
_SUM = re.compile(r"sum of all (\d+) weights")
# About the member alone, or about nobody.
_OWN = re.compile(
    r"method|amount|due|payment reference|notified|requirement|calls still open|cap|cap: .*|minimum|share"
    r"|recovered on|rests on entries|posted by entry \d+|borne in this layer|[A-Z]{3} per euro"
    r"|per cent of the last notified requirement|window|segregated accounts count|MISSING|retiring"
    r"|average (margin|volume|over \d+ days)|[\d.]+ per cent of the highest|[\d-]+ to [\d-]+, at [\d.-]+ per cent"
    r"|held, less overdue releases|the house's adjustment|lifted to the minimum|rounded up to|change of position"
    r"|.+: (cumulative flow|haircut|today's adjustment)|left of \S+ times the requirement .+"
)
# What a member needs to redo a pro rata split, or the sizing of its requirement.
_SHARED = re.compile(
    r"amount to split|sum of all \d+ weights|amount x weight / sum|rounding|cut to the cap by"
    r"|passed on from parties at their caps"
)
_SIZING = ("fund size", "fund size, as given", "fund amount", "fund amount that binds it", "weight", "discount")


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


def broadly_sized(history: History, entries: Iterable[int], service: str) -> bool:
    """Whether enough members had a weight in these entries' sizing. Those who have joined since hide nobody."""
    events = (event for number in entries for event in next(history.recorded(number - 1)).events)
    sizings = [e for e in events if isinstance(e, Working) and (e.step, e.service) == (SIZING, service)]
    weights = ([own.get("weight", "") for own in sizing.details.values()] for sizing in sizings)
    return bool(sizings) and all(sum(bool(re.search("[1-9]", w)) for w in own) >= CROWD for own in weights)


def readable(member: str, labels: Sequence[str], *, broad: bool) -> set[str]:
    """Those of one step's labels that the member may read. `broad` is said of a sizing."""
    own = {f"weight of {member}", f"result for {member}", *(_SIZING if broad else ())}
    own |= {"weight"} if "change of position" in labels else set()  # in a tear-up, that is its own position
    crowded = any(map(_SUM.fullmatch, labels)) and not is_too_few(labels)
    return {
        label for label in labels if label in own or _OWN.fullmatch(label) or (crowded and _SHARED.fullmatch(label))
    }


def vetted_explanation(history: History, member: str, answer: Answer) -> Answer:
    rows = []
    for step in steps_of(answer):
        first = step[0]
        broad = first.step == SIZING and broadly_sized(history, [first.entry], first.service)
        allowed = readable(member, [row.figure for row in step], broad=broad)
        own_account = first.subject == "balance" and not first.clause  # its movements, and no rule's working
        rows += [row for row in step if own_account or row.figure in allowed]
    return replace(answer, rows=rows, notes=[WITHHELD] if is_too_few(row.figure for row in answer.rows) else [])
