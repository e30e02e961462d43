"""A payment that quotes an obligation's reference pays that obligation first."""

from ledger.records.fund import State
from ledger.records.obligations import Obligation
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion
from ledger.rules.lookups import needs_revision, one_of


def quoted_first(state: State, occasion: Occasion, target: str | None, owed: list[Obligation]) -> list[Obligation]:
    """`owed` are those that the payment could meet, in their usual order."""
    if not target:
        return owed
    needs_revision(state, 2, "a payment that names its obligation")
    if all(each.id != target for each in owed) and not occasion.again:
        message = f"{target} is no open obligation that this payment can meet; those are {one_of(o.id for o in owed)}"
        raise Refusal("obligation-is-not-open", message, field="target")
    return sorted(owed, key=lambda each: each.id != target)
