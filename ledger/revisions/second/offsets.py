"""Lowering or recovering a non-default loss."""

from ledger.money import pro_rata, spread
from ledger.records.fund import State
from ledger.records.other_losses import LossBearer, NonDefaultLoss
from ledger.revisions.corrections import RuleCorrection
from ledger.rules.non_default_losses import unwinding
from ledger.rules.non_default_losses.unwinding import LayerSplit

BY_THE_FORMULA = RuleCorrection(
    2,
    "lower-non-default-loss-keeps-its-shares",
    "ICE Rule 919(d), (j)",
    "A non-default loss that is lowered after a recovery is borne as the lower figure alone would have been.",
)
BY_ALL_PAID = RuleCorrection(
    2,
    "late-offset-catches-up-on-recoveries",
    "ICE Rule 919(h)",
    "The recoveries of a non-default loss are shared together, by all that each member has paid of it.",
)


@BY_THE_FORMULA.replaced(unwinding.split_excess)
def _by_what_was_not_yet_back(state: State, loss: NonDefaultLoss, bearers: list[LossBearer], excess: int) -> LayerSplit:
    left = {index: bearer.left for index, bearer in enumerate(bearers) if bearer.left}
    return LayerSplit(pro_rata(min(excess, sum(left.values())), left), left)


@BY_ALL_PAID.replaced(unwinding.split_refund)
def _by_what_was_paid_and_not_back(
    state: State, bearers: list[LossBearer], amount: int, paid: dict[int, int]
) -> LayerSplit:
    return LayerSplit(spread(amount, paid, paid), paid)


@BY_ALL_PAID.replaced(unwinding.never_paid)
def _not_said(state: State, cancelled: int) -> int:
    return 0
