"""Insurance: a policy with an attachment inside the fund, or proceeds already in hand."""

from ledger.money import show
from ledger.rulebook.layers import UNCOVERED, InsuranceLayer, MembersLayer
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.run import Run, applies
from ledger.values import INSURER


@applies(InsuranceLayer)
def _insurance(run: Run, layer: InsuranceLayer, claims: list[Claim]) -> None:
    if layer.source == "proceeds":
        for key, stake in run.stakes.items():
            if stake.party == INSURER:
                available = run.available(key, layer)
                inputs = {"proceeds in hand": show(available, stake.currency), **run.rivals(claims, by="loss")}
                method = "Proceeds in hand go to the earliest default, and are split by shortfall."
                run.pay_from(key, layer, run.by_loss(available, stake.currency, claims), method, inputs)
    elif policy := run.position.policy:
        currency = claims[0].currency
        # A new policy starts with a fresh limit.
        since = next((i for i, past in enumerate(run.past.positions) if past.policy == policy), len(run.past.positions))
        used = sum(share.amount for share in run.earlier(layer, since))
        limits = {"loss above the attachment": _above_attachment(run, claims), "left of the limit": policy.limit - used}
        inputs = {label: show(n, currency) for label, n in {"attachment": policy.attachment, **limits}.items()}
        for claim, _, covered in run.by_loss(min(limits.values()), currency, claims):
            run.note(
                layer, claim, "The loss above the attachment, up to the limit.", inputs, results={INSURER: covered}
            )
            run.bear(claim, layer.name, INSURER, covered)


def reaching_the_fund(run: Run, layer: MembersLayer, claims: list[Claim]) -> int:
    """The part of what is open that lies on the layer's side of the attachment. Without a policy, all is below."""
    above = _above_attachment(run, claims)
    return above if layer.attachment == "above" else sum(claim.open for claim in claims) - above


def _above_attachment(run: Run, claims: list[Claim]) -> int:
    """How much of what is open lies above the attachment, counting the default's earlier certificates too."""
    policy, defaulter = run.position.policy, claims[0].defaulter
    if policy is None:
        return 0
    layers = run.rulebook.waterfall
    start = next(i for i, layer in enumerate(layers) if getattr(layer, "attachment", None) or layer.kind == "insurance")
    onward = {layer.name: getattr(layer, "attachment", None) for layer in layers[start:]}
    certified = (share for shares in run.past.shares for name in (*onward, UNCOVERED) for share in shares.get(name, ()))
    earlier = sum(share.amount for share in certified if share.defaulter == defaulter)
    earlier = max(0, earlier - sum(claim.excluded - claim.barred for claim in run.claims[defaulter]))
    below = sum(s.amount for s in run.shares if s.defaulter == defaulter and onward.get(s.layer) == "below")
    return max(0, sum(claim.open for claim in claims) - max(0, policy.attachment - earlier - below))
