"""Cash-call money that stays in the fund."""

from collections.abc import Iterator, Sequence

from ledger.events import Event
from ledger.records.fund import State
from ledger.revisions.corrections import RuleCorrection
from ledger.rules.fund import leftovers

CUTS_CALLS = RuleCorrection(
    2,
    "unused-cash-call-cuts-replenishment",
    "Nasdaq 1.9A.29, Schedule 4, 5",
    "Cash-call money that a realisation leaves in the fund cuts open replenishment calls and house refills "
    "to what is still lacking.",
)


@CUTS_CALLS.replaced(leftovers.cuts_for_leftovers)
def _calls_stood(state: State, realisation: Sequence[Event]) -> Iterator[Event]:
    return iter(())
