from collections.abc import Iterator
from typing import NamedTuple

from ledger import History
from ledger.money import to_decimal
from projections.declaration import DEFAULTS, Filters, Money, declare


class DebtGivenUp(NamedTuple):
    """One debt that has been written off.

    Columns:
        party: Who owed it.
        kind: The kind of obligation, such as guarantee.
        amount: What was written off, less what has been paid after all.
    """

    party: str
    service: str
    kind: str
    cause: str
    currency: str
    amount: Money


@declare(DebtGivenUp, group=DEFAULTS, sections=("service", "currency"), totals=("amount",))
def write_offs(history: History, options: Filters) -> Iterator[DebtGivenUp]:
    """The debts that the house has given up, less what has come in after all."""
    for party, debts in sorted(history.state.bad_debts.items()):
        for debt in (each for each in debts if each.amount):
            amount = to_decimal(debt.amount, debt.currency)
            yield DebtGivenUp(party, debt.service, debt.kind.value, debt.cause, debt.currency, amount)
