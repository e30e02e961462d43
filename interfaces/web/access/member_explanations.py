"""An explanation as a member may read it. Each figure of a working declares its audience."""

from collections.abc import Iterator
from dataclasses import replace

from ledger import History
from ledger.workings.audiences import CROWD, Audience
from projections import VIEWS
from projections.declaration import Caveat
from projections.explanations import explanations
from projections.views.explain import ExplainFilters, Step, rows_of

WITHHELD = f"Sums over fewer than {CROWD} parties are left out, because they would reveal another member's figures."


def _explain(history: History, options: ExplainFilters) -> Iterator[Step | Caveat]:
    found = explanations(history, **options.model_dump(), reader=Audience.MEMBER)
    yield from rows_of(found)
    if any(each.among_few for each in found):
        yield Caveat(WITHHELD)


EXPLAIN_TO_A_MEMBER = replace(VIEWS["explain"], function=_explain)
