from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger import History
from ledger.money import to_decimal
from projections.declaration import FUND, Filters, Money, declare


class Unplaced(NamedTuple):
    """One sum in suspense.

    Columns:
        received: The day on which the money came in.
        party: The party that paid it, if that is known.
        amount: What is still in suspense.
        item: The name by which apply-suspense and refund-suspense refer to it.
        payer: The payer, as the bank gave it.
    """

    currency: str
    received: date
    party: str
    amount: Money
    item: str
    payer: str


@declare(Unplaced, group=FUND, sections=("currency",), totals=("amount",), extras=("payer",), ignores=("service",))
def suspense(history: History, options: Filters) -> Iterator[Unplaced]:
    """Money at the bank that fits nothing, or exceeds the claim that it paid, until it is applied or refunded."""
    for item in sorted(history.state.banking.suspense.values(), key=lambda item: (item.currency, item.received)):
        amount = to_decimal(item.amount, item.currency)
        yield Unplaced(item.currency, item.received, item.party, amount, item.name, item.payer)
