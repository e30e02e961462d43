from collections.abc import Iterable, Iterator
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from ledger import History
from ledger.values import Lower, Word
from projections.declaration import AUDIT, DefaultFilters, Note, declare
from projections.explanations import explanations
from projections.explanations.explanation import Explanation, ranges

Subject = Annotated[Literal["share", "call", "recovery", "requirement", "balance"], Lower]


class ExplainFilters(DefaultFilters):
    subject: Subject | None = Field(None, description="Only this: share, call, recovery, requirement or balance")
    layer: Word | None = Field(None, description="Only this layer, tranche or kind of obligation")


class Step(NamedTuple):
    """One figure in the working of a result.

    Columns:
        subject: What is explained: a share, call, recovery, requirement or balance.
        step: The layer, tranche, kind of obligation or stage of sizing that is worked out.
        party: The party whose result it is. Empty for a step's totals.
        entry: The entry that holds the working.
        figure: What the figure is, such as a weight, a cap or the result.
        value: The figure, with its currency or unit.
    """

    subject: str
    step: str
    defaulter: str
    service: str
    party: str
    entry: int
    clause: str
    figure: str
    value: str


@declare(Step, group=AUDIT, sections=("subject", "step", "defaulter", "service", "party", "entry", "clause"))
def explain(history: History, options: ExplainFilters) -> Iterator[Step | Note]:
    """The working behind a party's shares, calls, recoveries, requirements and balances."""
    found = explanations(history, **options.model_dump())
    if options.layer and not found:
        layers = ", ".join(layer.name for layer in history.rulebook.waterfall)
        yield Note(f"Nothing here is named {options.layer}. The layers are {layers}.")
    yield from rows_of(found)
    if not options.member and not options.layer:
        yield Note("Name a member for its own weight, cap, rounding and balances, or a layer for all its weights.")


def rows_of(found: Iterable[Explanation]) -> Iterator[Step]:
    for each in found:
        heading = (each.subject, each.step, each.defaulter, each.service, each.party, each.entry, each.clause)
        rests_on = [("rests on entries", ranges(each.rests_on))] if each.rests_on else []
        for figure, value in (*each.lines, *rests_on):
            yield Step(*heading, figure, value)
