"""Who goes on bearing money that a tool of last resort raised, when the loss no longer needs all of it."""

from collections.abc import Container, Iterable

from ledger.keys import ByLayer, ByParty, LayerName, Party
from ledger.money import pro_rata, spread
from ledger.revising import UnderRevision, revised
from ledger.rulebook.concepts import Funded
from ledger.rulebook.layers import BEYOND_THE_WATERFALL, BaseLayer
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.run import Run


def set_unreturnable_aside(run: Run, claims: Iterable[Claim]) -> None:
    """That much of a loss passes the layers by, so that a fall relieves them instead (ICE Rule 914(j)(ii))."""
    for claim in claims:
        claim.unreturnable = min(claim.open, unreturnable(run, claim))
        claim.open -= claim.unreturnable


def take_unreturnable_back(run: Run, layer: BaseLayer, claims: Iterable[Claim]) -> None:
    for claim in claims:
        if claim.unreturnable and layer.name in _withheld_layers(run):
            claim.open += claim.unreturnable
            claim.unreturnable = 0


@revised
def unreturnable(run: Run, claim: Claim) -> int:
    """The loss that is met by money withheld from parties now in default, unless unpaid calls need it as a bridge."""
    if not (barred := sum(_from_defaulters(run, claim).values())):
        return 0
    raised = claim.case.backstops[claim.service]
    withheld = sum(sum(raised.get(name, {}).values()) for name in _withheld_layers(run))
    bridging = sum(claim.case.bridged.get(claim.service, {}).values())
    if not run.today.calls_stand:
        withheld -= max(0, sum(claim.default.bridged.get(claim.service, {}).values()) - bridging)
    return max(0, min(barred, withheld - bridging))


def _withheld_layers(run: Run) -> list[LayerName]:
    """Those of last resort whose money does not go back to a party in default, in the order of the waterfall."""
    layers = run.rulebook.layers(lambda traits: traits.funded is Funded.IN_LAST_RESORT)
    return [layer.name for layer in layers if layer.name in run.latest.recovery.not_to_defaulters]


def _from_defaulters(run: Run, claim: Claim) -> ByLayer[int]:
    if not (raised := claim.case.backstops.get(claim.service)):
        return {}
    defaulted = run.today.position.defaulted
    return {
        name: sum(part for party, part in raised.get(name, {}).items() if party in defaulted)
        for name in _withheld_layers(run)
    }


@revised
def needed_of_raised(run: Run, layer: BaseLayer, claim: Claim, raised: ByParty[int]) -> int:
    """The loss that reaches the layer. A fall goes back to those from whom money was withheld, and only then to the
    house for what that had left uncovered (ICE Rule 914(j)).
    """
    if run.today.calls_stand or not raised or layer.name not in _withheld_layers(run):
        return claim.open
    own = (share for share in run.recorded if (share.defaulter, share.service) == (claim.defaulter, claim.service))
    left = sum(share.amount for share in own if share.layer in BEYOND_THE_WATERFALL)
    left = min(left, claim.default.left_by_withholding.get(claim.service, left))
    barred = _from_defaulters(run, claim)
    later = list(barred)[list(barred).index(layer.name) + 1 :]
    return max(claim.open - left - sum(barred[name] for name in later), min(claim.open, barred[layer.name]))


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
