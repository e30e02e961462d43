from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger import History
from ledger.events.last_resort import GainsDistributed
from ledger.money import to_decimal
from ledger.rulebook import provisions
from projections.declaration import LAST_RESORT, DefaultFilters, Money, declare
from projections.recorded import since_first_default


class Haircut(NamedTuple):
    """One margin account on one loss distribution day.

    Columns:
        day: The loss distribution day.
        account: The member's margin account.
        cumulative: The account's gains less its losses since the period began.
        haircut: All that has been withheld of those gains, up to and including this day.
        adjustment: What is withheld on this day. If it is negative, it is paid back.
    """

    defaulter: str
    service: str
    day: date
    party: str
    account: str
    currency: str
    cumulative: Money
    haircut: Money
    adjustment: Money


@declare(
    Haircut,
    group=LAST_RESORT,
    sections=("defaulter", "service", "day", "currency"),
    totals=("adjustment",),
    needs=provisions.REDUCED_GAINS,
)
def gains(history: History, options: DefaultFilters) -> Iterator[Haircut]:
    """Each loss distribution day by margin account. An adjustment is withheld that day, or paid back if negative."""
    for day, event in since_first_default(history, GainsDistributed):
        for each in event.accounts if options.defaulter in (None, event.defaulter) else ():
            figures = (
                to_decimal(amount, event.currency) for amount in (each.cumulative, each.haircut, each.adjustment)
            )
            yield Haircut(event.defaulter, event.service, day, each.party, each.account, event.currency, *figures)
