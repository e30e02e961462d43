"""What has been written off passes to the next layer, not to the other members. A fall in the loss cancels it first."""

from collections.abc import Iterable, Sequence

from ledger.keys import UNFENCED, ByParty, LayerOfDefault, Party, ServiceName, account_key
from ledger.records.defaults import UnpaidShare
from ledger.records.rounds import Draw, Share
from ledger.rulebook.concepts import Source, Traits
from ledger.rulebook.layers import BaseLayer
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.run import Run
from ledger.values import CONTRIBUTION
from ledger.workings import methods


def pass_on_unpaid_calls(run: Run, layer: BaseLayer, claim: Claim, shares: ByParty[int]) -> None:
    """`shares` are the guarantees or assessments that the layer has just laid on each party."""
    if layer is not run.rulebook.layers(lambda traits: traits.is_guarantee)[0]:
        return
    requested = run.today.requested.get(LayerOfDefault(claim.defaulter, claim.service, layer.name), {})
    for party, amount in claim.default.written_off.get(claim.service, {}).items():
        fall = max(0, requested.get(party, 0) - shares.get(party, 0))
        _pass_on(run, layer, claim, party, min(amount - fall, shares.get(party, 0)))


def pass_on_unpaid_shares(run: Run, layer: BaseLayer, claims: Iterable[Claim]) -> None:
    """For shares that a member's or the defaulter's own collateral could not pay, and for pledges."""
    owing = [(claim, service) for claim in claims for service in claim.default.unpaid_shares]
    if layer.traits.is_own_contribution:  # it serves its own service first, so what crossed is missing first
        owing.sort(key=lambda each: each[0].service == each[1])
    for claim, service in owing if can_be_owed(layer.traits) else ():
        for party, unpaid in claim.default.unpaid_shares[service].items():
            _pass_on_share(run, layer, claim, party, service, unpaid)


def can_be_owed(traits: Traits) -> bool:
    return traits.is_fund or traits.is_own_contribution or traits.source is Source.PLEDGES


def taken_under(share: Share, service: ServiceName) -> int:
    """What a share takes of its party under a service, in that service's currency."""
    if share.draws:
        return sum(draw.amount for draw in share.draws if draw.service == service)
    return share.amount if share.service == service else 0


def _pass_on_share(
    run: Run, layer: BaseLayer, claim: Claim, party: Party, service: ServiceName, unpaid: UnpaidShare
) -> None:
    key = account_key(party, service)
    layers = run.rulebook.layer_names(can_be_owed)
    earlier = (share for name in layers for share in run.past.shares_in(name))
    so_far = [*earlier, *(share for share in run.shares if share.layer in layers)]
    own = [share for share in so_far if (share.defaulter, share.party) == (claim.defaulter, party)]
    passed = sum(each.passed_on.get(key, 0) for each in run.claims[claim.defaulter])
    beyond = sum(taken_under(share, service) for share in own) - unpaid.paid
    here = [share for share in run.shares if share.key == (claim.defaulter, claim.service, layer.name, party)]
    here = [share for share in here if taken_under(share, service)]  # the others may be in other currencies
    taken = sum(taken_under(share, service) for share in here)
    if layer.replenished or (part := min(beyond, unpaid.amount - passed, taken)) <= 0:
        return
    claim.passed_on[key] = claim.passed_on.get(key, 0) + part
    if not any(share.draws for share in here):
        _pass_on(run, layer, claim, party, part)
        return
    drawn = sum(draw.amount for share in here for draw in share.draws)
    amount = sum(share.amount for share in here) * part // drawn  # the loss may be in another currency
    _pass_on(run, layer, claim, party, amount, [Draw(service, CONTRIBUTION, UNFENCED, -part)])


def _pass_on(run: Run, layer: BaseLayer, claim: Claim, party: Party, amount: int, draws: Sequence[Draw] = ()) -> None:
    if amount > 0:
        run.note(layer, claim, methods.LESS_WRITTEN_OFF, results={party: -amount})
        run.bear(claim, layer.name, party, -amount, draws)
