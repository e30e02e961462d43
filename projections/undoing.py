"""What is owed again once an entry is taken out of the book."""

from typing import NamedTuple

from ledger import Entry
from ledger.events.obligations import ObligationCut, ObligationKind, ObligationMet, ObligationRaised
from ledger.keys import CurrencyCode, Party, ServiceName


class RevivedDebt(NamedTuple):
    reference: str
    kind: ObligationKind
    party: Party
    service: ServiceName
    currency: CurrencyCode
    amount: int


def debts_revived(entry: Entry) -> list[RevivedDebt]:
    """What the entry had paid, set off, written off or cancelled, apart from sums that it raised itself."""
    debts: dict[str, RevivedDebt] = {}
    for event in entry.events:
        if isinstance(event, ObligationRaised | ObligationCut | ObligationMet):
            debt = debts.get(event.id) or RevivedDebt(
                event.id, event.kind, event.party, event.service, event.currency, 0
            )
            settled = -event.amount if isinstance(event, ObligationRaised) else event.amount
            debts[event.id] = debt._replace(amount=debt.amount + settled)
    return [debt for debt in debts.values() if debt.amount > 0]
