"""Splitting a defaulter's own money between services."""

from collections.abc import Sequence

from ledger.revisions.corrections import RuleCorrection
from ledger.rules.waterfall import pots
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.run import Run

MISSING_MARGIN = RuleCorrection(
    2,
    "missing-margin-is-refused",
    "Nasdaq 1.9A.25(i)",
    "A defaulter's money is not split between services while only some of them have a margin requirement.",
)


@MISSING_MARGIN.replaced(pots.check_margins)
def _counted_as_nothing(run: Run, claims: Sequence[Claim]) -> None:
    """A service without a margin requirement had no weight."""
