from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger import History
from ledger.events.auctions import TornUp
from ledger.money import to_decimal
from ledger.rulebook import provisions
from projections.declaration import LAST_RESORT, DefaultFilters, Filters, Money, declare
from projections.recorded import since_first_default


class Reallocation(NamedTuple):
    """One survivor's part in the tear-up of one contract.

    Columns:
        contract: The contract's name.
        kind: exchange, bilateral or netted.
        day: The day of the tear-up.
        change: The number of contracts by which the survivor's position changes. A purchase is positive.
        price: The price at which that is done.
        method: How the price was found: model, quotes or discretion.
        value: The value of the change at that price.
    """

    defaulter: str
    service: str
    contract: str
    kind: str
    day: date
    party: str
    change: int
    price: Decimal
    method: str
    currency: str
    value: Money


@declare(
    Reallocation,
    group=LAST_RESORT,
    sections=("defaulter", "service", "contract", "kind", "currency"),
    totals=("value",),
    needs=provisions.TEAR_UP,
)
def tear_ups(history: History, options: DefaultFilters) -> Iterator[Reallocation]:
    """Each survivor's change of position in a partial tear-up, with its price and value."""
    for day, t in since_first_default(history, TornUp):
        for party, change in t.changes.items() if options.defaulter in (None, t.defaulter) else ():
            value = to_decimal(t.values[party], t.currency)
            yield Reallocation(
                t.defaulter, t.service, t.contract, t.kind, day, party, change, t.price, t.method, t.currency, value
            )


class HeldPosition(NamedTuple):
    """One member's position in one contract.

    Columns:
        contract: The contract's name.
        kind: exchange, bilateral or netted.
        counterparty: The other side of a bilateral transaction.
        quantity: The number of contracts. A long position is positive, and a short one negative.
    """

    service: str
    contract: str
    kind: str
    party: str
    counterparty: str
    quantity: int


@declare(HeldPosition, group=LAST_RESORT, sections=("service", "contract", "kind"), needs=provisions.TEAR_UP)
def positions(history: History, options: Filters) -> Iterator[HeldPosition]:
    """The open positions that were recorded, after any tear-up."""
    for service, contracts in sorted(history.state.contracts.items()):
        for name, contract in sorted(contracts.items()):
            for party, holdings in sorted(contract.holdings.items()):
                for counterparty, holding in sorted(holdings.items()):
                    yield HeldPosition(service, name, contract.kind, party, counterparty, holding.quantity)
