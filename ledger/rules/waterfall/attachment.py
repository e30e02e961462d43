"""An insurance policy's attachment, which parts a loss between the layers below it and those above."""

from itertools import dropwhile

from ledger.keys import Party
from ledger.rulebook.concepts import Bearer, Side, Traits
from ledger.rulebook.layers import BEYOND_THE_WATERFALL
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.run import Run


def on_its_side(run: Run, side: Side, claims: list[Claim]) -> int:
    """The part of what is open that lies on one side of the attachment. Without a policy, all is below."""
    above = _above(run, claims)
    return above if side is Side.ABOVE else sum(claim.open for claim in claims) - above


def _above(run: Run, claims: list[Claim]) -> int:
    policy = run.position.policy
    if policy is None:
        return 0
    below_is_left = max(0, policy.attachment - _counted(run, claims[0].defaulter))
    return max(0, sum(claim.open for claim in claims) - below_is_left)


def _counted(run: Run, defaulter: Party) -> int:
    """What counts towards the attachment: the default's earlier certificates, and this one's part below it."""
    onward = list(dropwhile(lambda layer: not _knows_the_attachment(layer.traits), run.rulebook.waterfall))
    names = [*(layer.name for layer in onward), *BEYOND_THE_WATERFALL]
    earlier = sum(share.amount for name in names for share in run.past.shares_in(name) if share.defaulter == defaulter)
    excluded = sum(claim.excluded - claim.barred for claim in run.claims[defaulter])
    below = run.rulebook.layer_names(lambda traits: traits.attachment is Side.BELOW)
    now = sum(share.amount for share in run.shares if share.defaulter == defaulter and share.layer in below)
    return max(0, earlier - excluded) + now


def _knows_the_attachment(traits: Traits) -> bool:
    return traits.attachment is not None or traits.bearer is Bearer.INSURER
