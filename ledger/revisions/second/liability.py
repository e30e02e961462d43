"""What a member was told that it could lose."""

from ledger.records.fund import State
from ledger.revisions.corrections import RuleCorrection
from ledger.rulebook.concepts import Traits
from ledger.rules.waterfall import liability

PLEDGES = RuleCorrection(
    2, "liability-counts-pledges", "LCH Rule 16(7)", "A member's greatest liability includes what it has pledged."
)


@PLEDGES.replaced(liability.is_liable_for)
def _guarantees_alone(state: State, traits: Traits) -> bool:
    return traits.is_guarantee
