"""Sharing a loss between those who owe guarantees or assessments.

What has been requested stands as it was weighed and capped on its day, unless the loss falls. The rest is weighed and
capped as it would be if it were requested today.
"""

from collections import Counter
from collections.abc import Collection, Sequence

from ledger.keys import ByParty, LayerOfDefault, Party, account_key
from ledger.money import pro_rata, spread
from ledger.records.defaults import CallRequest
from ledger.revising import revised
from ledger.rulebook.layers import BaseLayer
from ledger.rules.waterfall.caps import Headroom, headroom_today
from ledger.rules.waterfall.claims import Claim, in_order_of_use
from ledger.rules.waterfall.run import Run
from ledger.workings import figures, methods


@revised
def allocate_calls(run: Run, layer: BaseLayer, claim: Claim) -> ByParty[int]:
    """Lay the claim on the parties, and return their shares. A cut passes to the next layer, not to the others."""
    required = _required_today(run, layer, claim)
    requested = run.today.requested.get(LayerOfDefault(claim.defaulter, claim.service, layer.name), {})
    if not any(required.values()) and not requested:
        return {}
    headrooms = [headroom_today(run, layer, cap, claim, required) for cap in layer.traits.caps]
    no_longer_bound = {party: 0 for party in requested if party not in required}
    shares: ByParty[int] = {}
    for group in in_order_of_use(claim, required | no_longer_bound, layer.traits.allocation):
        if claim.open:
            standing = _standing(run, claim, requested, group.keys(), headrooms)
            weights = {party: weight for party, weight in group.items() if party in required}
            shares |= _call(run, layer, claim, weights, standing, headrooms)
    return shares


@revised
def still_bridged(run: Run, bridged: ByParty[int], shares: ByParty[int]) -> ByParty[int]:
    """Later money may have lowered a call below the part of it that a haircut stood in for."""
    return {party: min(amount, shares.get(party, 0)) for party, amount in bridged.items()}


def _required_today(run: Run, layer: BaseLayer, claim: Claim) -> ByParty[int]:
    """The latest requirements of those who answered for the default when it was realised, and still do."""
    today = run.today.position
    required = {}
    for party in run.requirements(claim):
        key = account_key(party, claim.service)
        stake = today.stakes[key]
        is_bound = layer.traits.allocation.binds(party, stake.has_contributed)
        if is_bound and party not in today.defaulted and not run.has_gone(key):
            required[party] = stake.required
    return required


def _standing(
    run: Run, claim: Claim, requested: ByParty[int], group: Collection[Party], headrooms: list[Headroom]
) -> ByParty[int]:
    """How much of each request in the group the loss still supports, by the requirements on which it was made."""
    standing = {party: requested[party] for party in group if party in requested}
    if not standing or run.today.calls_stand:
        return spread(claim.open, standing, standing)
    requests = claim.default.requests.get(claim.service, ())
    for party, amount in standing.items():
        # A default that ranks earlier may have come to use more of a cap.
        highest = max((request.requirements.get(party, 0) for request in requests), default=0)
        caps = [each.left_on(party, highest) for each in headrooms if each.used_together[party]]
        standing[party] = min([amount, *caps])
    return _earliest_first(claim.open, requests, standing, group)


def _earliest_first(
    loss: int, requests: Sequence[CallRequest], standing: ByParty[int], group: Collection[Party]
) -> ByParty[int]:
    """A fall in the loss cancels the latest request first. None keeps more than its share at that or an earlier one."""
    kept: Counter[Party] = Counter()
    supported: Counter[Party] = Counter()

    def keep(amounts: ByParty[int]) -> None:
        room = (Counter(standing) & supported) - kept
        kept.update(spread(loss - kept.total(), amounts, {party: min(n, room[party]) for party, n in amounts.items()}))

    for request in requests:
        weights = {party: required for party, required in request.requirements.items() if party in group}
        supported |= Counter(pro_rata(loss, weights) if any(weights.values()) else {})
        keep(request.amounts)
    keep(standing)
    return dict(+kept)


def _shares_of_the_whole(claim: Claim, weights: ByParty[int], standing: ByParty[int]) -> Counter[Party]:
    """The part of the loss that a request has met goes by the requirements of its day, and the rest by `weights`."""
    shares: Counter[Party] = Counter()
    met = sum(standing.values())
    group = weights.keys() | standing.keys()
    for request in claim.default.requests.get(claim.service, ()):
        then = {party: required for party, required in request.requirements.items() if party in group}
        part = min(met, sum(request.amounts.get(party, 0) for party in standing))
        met -= part
        if then != weights and any(then.values()):
            shares.update(pro_rata(part, then))
    for party in standing.keys() - weights.keys():  # one that is no longer bound bears just what stands
        shares[party] = standing[party]
    if any(weights.values()):
        shares.update(pro_rata(claim.open - shares.total(), weights))
    return shares


def _call(
    run: Run, layer: BaseLayer, claim: Claim, weights: ByParty[int], standing: ByParty[int], headrooms: list[Headroom]
) -> ByParty[int]:
    """Each party is brought up to its share of the whole, as far as its caps and the loss allow."""
    caps = {party: min(each.left[party] for each in headrooms) for party in weights if headrooms}
    whole = _shares_of_the_whole(claim, weights, standing)
    afresh = {party: min(share, caps.get(party, share)) for party, share in whole.items() if party in weights}
    lacking = {party: max(0, share - standing.get(party, 0)) for party, share in afresh.items()}
    for party, most in run.today.at_most.get(LayerOfDefault(claim.defaulter, claim.service, layer.name), {}).items():
        lacking[party] = min(lacking.get(party, 0), max(0, most - standing.get(party, 0)))
    more = {} if run.today.calls_stand else spread(claim.open - sum(standing.values()), lacking, lacking)
    shares = {party: standing.get(party, 0) + more.get(party, 0) for party in sorted({*afresh, *standing})}
    details = {party: tuple(each.figure(party, claim.currency) for each in headrooms) for party in weights}
    if shares == afresh and any(weights.values()) and dict(whole) == pro_rata(claim.open, weights):
        method = methods.BY_REQUIREMENT
        run.note(layer, claim, method, amount=claim.open, weights=weights, caps=caps, results=shares, details=details)
    elif shares:
        for party in shares:
            details[party] = (
                figures.ALREADY_REQUESTED(standing.get(party, 0), claim.currency),
                figures.SHARE_BEFORE_CAPS(whole.get(party, 0), claim.currency),
                *details.get(party, ()),
            )
        run.note(layer, claim, methods.AFTER_EARLIER_REQUESTS, weights=weights, results=shares, details=details)
    run.bear_all(claim, layer.name, shares)
    return shares
