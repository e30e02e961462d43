from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger import History
from ledger.money import to_decimal
from projections.declaration import DEFAULTS, DefaultFilters, Money, declare


class EstateClaim(NamedTuple):
    """The house's claim on one estate, and its costs, in one currency.

    Columns:
        filed: The claim as the house filed it.
        admitted: The claim as the estate admitted it.
        paid: What recoveries have paid of the claim, before costs.
        written_off: What was left of the claim when the estate was closed.
        unmet_costs: Costs of recovery that no recovery has yet met.
        closed: The day on which the estate was closed, if it has been.
    """

    defaulter: str
    currency: str
    filed: Money | None
    admitted: Money | None
    paid: Money | None
    written_off: Money | None
    unmet_costs: Money
    closed: date | None


@declare(EstateClaim, group=DEFAULTS, parties=("defaulter",))
def estates(history: History, options: DefaultFilters) -> Iterator[EstateClaim]:
    """The house's claim on each defaulter's estate, what has come of it, and the costs that no recovery has met."""
    state = history.state
    for name in options.defaulters(state):
        estate = state.defaults[name].estate
        for currency in sorted({estate.currency, *estate.costs} - {""}):
            claim: list[int | None] = [None] * 4
            if currency == estate.currency:
                claim = [estate.filed, estate.admitted, estate.paid, estate.unpaid if estate.closed else 0]
            filed, admitted, paid, written_off = (None if n is None else to_decimal(n, currency) for n in claim)
            costs = to_decimal(estate.costs.get(currency, 0), currency)
            yield EstateClaim(name, currency, filed, admitted, paid, written_off, costs, estate.closed)
