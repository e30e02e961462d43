"""An explanation as a member may read it. Each figure of a working declares its audience."""

from collections.abc import Mapping
from dataclasses import replace

from ledger import History
from ledger.workings.audiences import CROWD, Audience
from projections import Answer
from projections.explanations import explanations
from projections.views.explain import ExplainFilters, rows_of

WITHHELD = f"Sums over fewer than {CROWD} parties are left out, because they would reveal another member's figures."


def vetted_explanation(history: History, answer: Answer, options: Mapping[str, object]) -> Answer:
    """`answer` with the rows that the member named in `options` may read."""
    found = explanations(history, **ExplainFilters.model_validate(options).model_dump(), reader=Audience.MEMBER)
    return replace(answer, rows=list(rows_of(found)), notes=[WITHHELD] if any(each.among_few for each in found) else [])
