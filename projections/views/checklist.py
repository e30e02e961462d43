from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger import History
from ledger.money import to_decimal
from projections.checklist.listing import checklists
from projections.checklist.step import StepStatus
from projections.declaration import DEFAULTS, DefaultFilters, Money, declare


class ChecklistLine(NamedTuple):
    """One step in handling a default.

    Columns:
        status: done, next, to do, later if it depends on an earlier step, or optional if the house may choose.
        what: The step, in words.
        detail: How far it has come, or what it waits for.
        amount: The sum that the step concerns, if any.
        due: The day by which it must be done, if there is one.
        command: The command that takes the step. Add the figures that only the house knows.
        step: A fixed name of the step, for programs.
    """

    defaulter: str
    status: str
    what: str
    detail: str
    currency: str
    amount: Money | None
    due: date | None
    command: str
    clause: str
    step: str


@declare(
    ChecklistLine,
    group=DEFAULTS,
    sections=("defaulter",),
    extras=("clause", "step"),
    parties=("defaulter",),
    ignores=("service",),
    beneath=("detail", "command"),
)
def checklist(history: History, options: DefaultFilters) -> Iterator[ChecklistLine]:
    """The steps of each default under its rulebook: what is done, what is next and by when, and what may follow."""
    for name, steps in checklists(history, options.defaulters(history.state)).items():
        for step in steps:
            is_open = step.status not in (StepStatus.DONE, StepStatus.LATER)
            yield ChecklistLine(
                defaulter=name,
                status=step.status.value,
                what=step.what,
                detail=step.detail,
                currency=step.money.currency if step.money else "",
                amount=to_decimal(*step.money) if step.money else None,
                due=step.due,
                command=step.remedy.command_line() if step.remedy and is_open else "",
                clause=step.clause,
                step=step.name,
            )
