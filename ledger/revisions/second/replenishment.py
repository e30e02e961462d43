"""What a replenishment may call."""

from ledger.keys import ByFence, Party
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.revisions.corrections import RuleCorrection
from ledger.rules.fund import replenishment

ONLY_WHAT_WAS_REALISED = RuleCorrection(
    2,
    "replenishment-is-for-what-was-realised",
    "Nasdaq 1.9A.30",
    "A replenishment calls only what defaults took and what the request adds to the requirement. "
    "A new member's first contribution, or a higher ordinary requirement, keeps its own day and is not ring-fenced.",
)
UNASKED = RuleCorrection(
    2,
    "money-that-replaces-a-draw-is-fenced",
    "Nasdaq 1.9A.30; Nasdaq 2012, 9.1",
    "What a member pays within an interim period to replace a draw is ring-fenced, whether or not it had been called.",
)


@UNASKED.replaced(replenishment.replaced_unasked)
def _ordinary_money(state: State, account: Account, amount: int) -> ByFence[int]:
    return {}


@ONLY_WHAT_WAS_REALISED.replaced(replenishment.left_to_replenish)
def _no_such_cap(state: State, account: Account, required: int, causes: set[Party], realised: int) -> int | None:
    """All that the account lacked was called."""
    return None
