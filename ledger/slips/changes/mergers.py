"""What a merger moves that its events do not tell: the requirements, and each kind of sum that is still open."""

from collections import Counter
from collections.abc import Collection

from ledger.derived.deadlines import current_obligations
from ledger.events.mergers import MembersMerged
from ledger.keys import Party
from ledger.rules.deciding import after
from ledger.slips.changes.noting import Changes, FigureName, notes
from ledger.state import State


@notes(MembersMerged)
def _merger(changes: Changes, state: State, event: MembersMerged) -> None:
    both = (event.party, event.successor)
    apart = _figures(state, both)
    merged = _figures(after(state, [event]), both)
    for name in sorted(apart.keys() | merged.keys()):
        changes.set(name, apart[name], merged[name])


def _figures(state: State, parties: Collection[Party]) -> Counter[FigureName]:
    figures: Counter[FigureName] = Counter()
    for account in state.accounts.values():
        if account.party in parties:
            figures["requirement", "", account.party, account.service, account.currency] += account.required
    for owed in current_obligations(state):
        if owed.party in parties:
            figures["unpaid {}", owed.kind, owed.party, owed.service, owed.currency] += owed.outstanding
    return figures
