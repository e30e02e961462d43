"""A merger: every record that names the old member comes to name its successor, and their figures are added."""

from ledger.events.mergers import MembersMerged
from ledger.records.fund import State
from ledger.state.evolution import evolves
from ledger.state.mergers import banking, fund, losses
from ledger.state.mergers.merger import Merger


@evolves(MembersMerged)
def _merged(state: State, event: MembersMerged) -> None:
    merger = Merger(event.party, event.successor)
    fund.merge(state, merger)
    losses.merge(state, merger)
    banking.merge(state, merger)
