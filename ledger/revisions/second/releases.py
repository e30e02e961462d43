"""Releases that a correction reaches back past."""

from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.releases import Release
from ledger.revisions.corrections import RuleCorrection
from ledger.rules.deciding import Occasion
from ledger.rules.fund import releases

CLAWED_BACK = RuleCorrection(
    2,
    "release-without-excess-is-clawed-back",
    "Nasdaq 1.9A.18",
    "A void or a late row that takes away the excess of a recorded release cuts that release, and is not refused. "
    "Cash that has been paid is owed back as a clawback.",
)


@CLAWED_BACK.replaced(releases.lost_to_correction)
def _refused_instead(
    state: State, occasion: Occasion, account: Account, asset: str, amount: int, others: list[Release]
) -> int:
    return 0
