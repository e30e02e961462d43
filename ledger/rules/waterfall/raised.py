"""Who goes on bearing money that a tool of last resort raised, when the loss no longer needs all of it."""

from collections.abc import Container

from ledger.keys import ByParty, Party
from ledger.money import pro_rata, spread
from ledger.revising import UnderRevision, revised
from ledger.rulebook.layers import BEYOND_THE_WATERFALL, BaseLayer
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.run import Run


@revised
def needed_of_raised(run: Run, layer: BaseLayer, claim: Claim, raised: ByParty[int]) -> int:
    """The loss that reaches the layer. A fall goes back to those from whom money was withheld, and only then to the
    house for what it had left uncovered (ICE Rule 914(j)).
    """
    if run.today.calls_stand or layer.name not in run.latest.recovery.not_to_defaulters:
        return claim.open
    own = (share for share in run.recorded if (share.defaulter, share.service) == (claim.defaulter, claim.service))
    left = sum(share.amount for share in own if share.layer in BEYOND_THE_WATERFALL)
    barred = sum(part for party, part in raised.items() if party in run.today.position.defaulted)
    return max(claim.open - left, min(claim.open, barred))


def shares_of_raised(run: Run, layer: BaseLayer, amount: int, raised: ByParty[int]) -> ByParty[int]:
    is_barring = layer.name in run.latest.recovery.not_to_defaulters
    return kept_of_raised(run, amount, raised, run.today.position.defaulted if is_barring else ())


@revised
def kept_of_raised(rules: UnderRevision, amount: int, raised: ByParty[int], barred: Container[Party]) -> ByParty[int]:
    """Pro rata. But the `barred` get nothing back while others can be relieved."""
    first = {party: part for party, part in raised.items() if party in barred}
    if amount == sum(raised.values()) or not first:
        return pro_rata(amount, raised)
    others = {party: part for party, part in raised.items() if party not in first}
    kept = spread(amount, first, first)
    return dict(sorted((kept | pro_rata(amount - sum(kept.values()), others)).items()))
