"""A hypothetical defaulter's money was counted as a survivor's is."""

from ledger.keys import ByAccount
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.positions import Position
from ledger.revisions.corrections import RuleCorrection
from ledger.rules.waterfall import what_if

AS_IF_DECLARED = RuleCorrection(
    2,
    "hypothetical-defaults-are-valued-as-real-ones",
    "Nasdaq 1.9A.19 and 1.9A.25(i)",
    "In a stress test, the defaulter's assets count without haircut, its overdue releases stay in the fund, and "
    "what it has contributed as a sponsor is no survivor's money.",
)


@AS_IF_DECLARED.replaced(what_if.revalue)
def _as_they_stand(state: State, accounts: ByAccount[Account], position: Position) -> None:
    return None
