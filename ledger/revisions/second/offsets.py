"""Lowering a non-default loss."""

from ledger.money import pro_rata
from ledger.records.fund import State
from ledger.records.other_losses import LossBearer, NonDefaultLoss
from ledger.revisions.corrections import RuleCorrection
from ledger.rules.non_default_losses import unwinding
from ledger.rules.non_default_losses.unwinding import ExcessSplit

BY_THE_FORMULA = RuleCorrection(
    2,
    "lower-non-default-loss-keeps-its-shares",
    "ICE Rule 919(d), (j)",
    "A non-default loss that is lowered after a recovery is borne as the lower figure alone would have been.",
)


@BY_THE_FORMULA.replaced(unwinding.split_excess)
def _by_what_was_not_yet_back(
    state: State, loss: NonDefaultLoss, bearers: list[LossBearer], excess: int
) -> ExcessSplit:
    left = {index: bearer.left for index, bearer in enumerate(bearers) if bearer.left}
    return ExcessSplit(pro_rata(min(excess, sum(left.values())), left), left)
