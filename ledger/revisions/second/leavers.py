"""The requirements of those who are no longer members."""

from ledger.derived import demands
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.revisions.corrections import RuleCorrection

NO_REQUIREMENT = RuleCorrection(
    2,
    "former-member-has-no-requirement",
    "Nasdaq 1.9A.34, 1.9A.40",
    "A defaulter, and a leaver that has nothing left or answers for no new default, get no requirement notice "
    "and do not count in the disclosure's 4_1_4.",
)


@NO_REQUIREMENT.replaced(demands.is_under_requirement)
def _until_it_was_repaid(state: State, account: Account) -> bool:
    return True
