from collections.abc import Iterator
from typing import NamedTuple

from ledger import History
from ledger.derived.interim import ring_fenced
from ledger.derived.valuation import held, stale
from ledger.money import to_decimal
from projections.declaration import FUND, Filters, Money, Note, declare
from projections.figures import accounts_of
from projections.views.collateral import stale_notes


class Balance(NamedTuple):
    """One account in the fund.

    Columns:
        required: The requirement, which is what the party must hold.
        held: What it holds, with assets at their value after haircut.
        ring_fenced: The part of that which is replenished money, and so ranks last or is barred from earlier defaults.
    """

    party: str
    service: str
    tranche: str
    currency: str
    required: Money
    held: Money
    ring_fenced: Money


@declare(Balance, group=FUND, sections=("service", "currency", "tranche"), totals=("required", "held", "ring_fenced"))
def balances(history: History, options: Filters) -> Iterator[Balance | Note]:
    """What each party must hold and holds, and the part of that which ranks last."""
    state = history.state
    for a in accounts_of(state, options.member, options.service):
        amounts = (to_decimal(each, a.currency) for each in (a.required, held(state, a), ring_fenced(state, a)))
        yield from stale_notes(stale(state, a))
        yield Balance(a.party, a.service, a.tranche, a.currency, *amounts)
