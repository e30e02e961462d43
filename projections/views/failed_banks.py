from collections.abc import Iterator
from typing import NamedTuple

from ledger import History
from ledger.money import to_decimal
from ledger.rulebook import provisions
from projections.declaration import LAST_RESORT, Filters, Money, declare


class Missed(NamedTuple):
    """One member's payments through one failed bank.

    Columns:
        bank: The bank that failed.
        missed: What the member paid and the bank did not pass on.
        returned: Its share of what the house has recovered from the bank.
    """

    bank: str
    party: str
    currency: str
    missed: Money
    returned: Money


@declare(
    Missed,
    group=LAST_RESORT,
    sections=("bank", "currency"),
    totals=("missed", "returned"),
    ignores=("service",),
    needs=provisions.FAILED_BANKS,
)
def failed_banks(history: History, options: Filters) -> Iterator[Missed]:
    """Payments that a failed payment bank did not pass on, and each member's share of what was recovered."""
    for bank in history.state.failed_banks.values():
        for party, missed in sorted(bank.missed.items()):
            figures = (to_decimal(amount, bank.currency) for amount in (missed, bank.returned.get(party, 0)))
            yield Missed(bank.name, party, bank.currency, *figures)
