from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger import History
from ledger.events.last_resort import ContractsTerminated
from ledger.money import to_decimal
from ledger.rulebook import provisions
from projections.declaration import LAST_RESORT, DefaultFilters, Money, declare
from projections.recorded import since_first_default


class Repayment(NamedTuple):
    """One member's settlement in a contract termination.

    Columns:
        day: The day of the termination.
        net_sum: What its terminated contracts come to. It is positive if the house owes the member.
        discount: What is taken off that sum to cover the loss.
        repayment: The net sum less the discount, which is what is paid.
    """

    defaulter: str
    service: str
    day: date
    party: str
    currency: str
    net_sum: Money
    discount: Money
    repayment: Money


@declare(
    Repayment,
    group=LAST_RESORT,
    sections=("defaulter", "service", "day", "currency"),
    totals=("net_sum", "discount", "repayment"),
    needs=provisions.TERMINATION,
)
def terminations(history: History, options: DefaultFilters) -> Iterator[Repayment]:
    """Each member's net sum on a contract termination, positive if owed to it, before and after the discount."""
    for day, event in since_first_default(history, ContractsTerminated):
        for party, amount in event.amounts.items() if options.defaulter in (None, event.defaulter) else ():
            discount = event.discounts.get(party, 0)
            figures = (to_decimal(each, event.currency) for each in (amount, discount, amount - discount))
            yield Repayment(event.defaulter, event.service, day, party, event.currency, *figures)
