from collections.abc import Iterator
from typing import NamedTuple

from ledger import History
from ledger.derived.defaults import borne
from ledger.money import to_decimal
from ledger.rulebook.layers import ESTATE
from projections.declaration import DEFAULTS, DefaultFilters, Money, declare


class GotBack(NamedTuple):
    defaulter: str
    service: str
    layer: str
    party: str
    currency: str
    amount: Money
    outstanding: Money
    assigned: bool


@declare(
    GotBack,
    group=DEFAULTS,
    sections=("defaulter", "service", "currency"),
    totals=("amount", "outstanding"),
    extras=("assigned",),
)
def recoveries(history: History, options: DefaultFilters) -> Iterator[GotBack]:
    """What each party has got back of each default and has still to get back, in the order of repayment."""
    state = history.state
    order = [*(layer for level in state.rulebook.recovery.order for layer in level), ESTATE]
    for defaulter in options.defaulters(state):
        default = state.defaults[defaulter]
        table = borne(state, defaulter)
        for service in sorted({*table, *default.returned}):
            currency = state.currency(service)
            for layer in order:
                bore, back, assigned = (
                    t.get(service, {}).get(layer, {}) for t in (table, default.returned, default.assigned)
                )
                for party in sorted(party for party in {*bore, *back} if bore.get(party) or back.get(party)):
                    amounts = (back.get(party, 0), max(0, bore.get(party, 0) - back.get(party, 0)))
                    amount, outstanding = (to_decimal(each, currency) for each in amounts)
                    yield GotBack(defaulter, service, layer, party, currency, amount, outstanding, party in assigned)
