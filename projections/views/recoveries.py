from collections.abc import Iterator
from typing import NamedTuple

from ledger import History
from ledger.money import to_decimal
from ledger.rulebook.layers import ESTATE
from projections.declaration import DEFAULTS, DefaultFilters, Money, declare
from projections.figures import borne_by


class GotBack(NamedTuple):
    """One party's recoveries in one layer of one default.

    Columns:
        layer: The layer in which the party bore the loss, or estate for what is left over for the defaulter.
        amount: Its share of the recoveries so far, whether or not that has been paid out.
        outstanding: What it has still to get back.
        assigned: Whether its claim on the defaulter has been assigned to it, so that it collects for itself.
        written_off: What it had still to get back when the estate was closed. Empty until then.
    """

    defaulter: str
    service: str
    layer: str
    party: str
    currency: str
    amount: Money
    outstanding: Money
    assigned: bool
    written_off: Money | None


@declare(
    GotBack,
    group=DEFAULTS,
    sections=("defaulter", "service", "currency"),
    totals=("amount", "outstanding", "written_off"),
    extras=("assigned", "written_off"),
)
def recoveries(history: History, options: DefaultFilters) -> Iterator[GotBack]:
    """What each party has got back of each default and has still to get back, in the order of repayment."""
    state = history.state
    order = [*(layer for level in state.rulebook.recovery.levels for layer in level), ESTATE]
    for defaulter in options.defaulters(state):
        default = state.defaults[defaulter]
        table = borne_by(history, defaulter, options.member)
        for service in sorted({*table, *default.returned}):
            currency = state.currency(service)
            borne = table.get(service, {})
            returned = default.returned.get(service, {})
            for layer in (layer for layer in order if layer in borne or layer in returned):
                bore = borne.get(layer, {})
                back = returned.get(layer, {})
                assigned = default.assigned.get(service, {}).get(layer, {})
                parties = [options.member] if options.member else {*bore, *back}
                for party in sorted(party for party in parties if bore.get(party) or back.get(party)):
                    left = max(0, bore.get(party, 0) - back.get(party, 0))
                    given_up = left if default.estate.closed and party not in assigned else 0
                    amount = to_decimal(back.get(party, 0), currency)
                    outstanding = to_decimal(left - given_up, currency)
                    written_off = to_decimal(given_up, currency) if default.estate.closed else None
                    yield GotBack(
                        defaulter, service, layer, party, currency, amount, outstanding, party in assigned, written_off
                    )
