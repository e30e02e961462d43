"""Who goes on bearing money that a tool of last resort raised, when the loss no longer needs all of it."""

from ledger.keys import ByParty
from ledger.money import pro_rata, spread
from ledger.revising import revised
from ledger.rulebook.layers import BaseLayer
from ledger.rules.waterfall.run import Run


@revised
def shares_of_raised(run: Run, layer: BaseLayer, amount: int, raised: ByParty[int]) -> ByParty[int]:
    """Pro rata. But where the rulebook gives a defaulter nothing back in this layer, the others are relieved first."""
    if amount == sum(raised.values()) or layer.name not in run.latest.recovery.not_to_defaulters:
        return pro_rata(amount, raised)
    barred = {party: part for party, part in raised.items() if party in run.today.position.defaulted}
    others = {party: part for party, part in raised.items() if party not in barred}
    kept = spread(amount, barred, barred)
    return dict(sorted((kept | pro_rata(amount - sum(kept.values()), others)).items()))
