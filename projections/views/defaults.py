from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger import History
from ledger.derived.defaults import borne
from ledger.keys import ServiceName
from ledger.money import to_decimal
from ledger.records.defaults import Default
from ledger.rulebook.layers import BEYOND_THE_WATERFALL, ESTATE, UNCOVERED
from projections.declaration import DEFAULTS, DefaultFilters, Money, declare


class DefaultSummary(NamedTuple):
    """One default in one service.

    Columns:
        declared: The day on which the default was declared.
        loss: The latest figure for the close-out loss, before the defaulter's margin collateral is applied.
        deepest_layer: The last layer of the waterfall that the loss has reached.
        status: no loss yet, to realise, to call, realised, estate closed, or ended.
        recovered: What recoveries have given back to those who bore the loss.
        uncalled: Guarantees or assessments that are allocated, but not yet called.
        uncovered: The part of the loss that no layer bears and no recovery has made good.
    """

    defaulter: str
    declared: date
    service: str
    currency: str
    loss: Money
    deepest_layer: str
    status: str
    recovered: Money
    uncalled: Money
    uncovered: Money


@declare(
    DefaultSummary,
    group=DEFAULTS,
    sections=("service", "currency"),
    totals=("loss", "recovered", "uncalled", "uncovered"),
    extras=("uncalled", "recovered"),
    parties=("defaulter",),
)
def defaults(history: History, options: DefaultFilters) -> Iterator[DefaultSummary]:
    """Each default's loss so far, how deep it went, and what is left to do."""
    state = history.state
    order = [*(layer.name for layer in state.rulebook.waterfall), *BEYOND_THE_WATERFALL]
    for service in state.rulebook.markets:
        for name in options.defaulters(state):
            default = state.defaults[name]
            currency = state.currency(service)
            if service not in (default.losses or state.members[default.party].admitted):
                continue
            layers = {layer: sum(parties.values()) for layer, parties in borne(state, name).get(service, {}).items()}
            back = {layer: sum(parties.values()) for layer, parties in default.returned.get(service, {}).items()}
            uncalled = sum(default.uncalled.get(service, {}).values())
            figure = default.losses.get(service)
            loss, *rest = (
                to_decimal(amount, currency)
                for amount in (
                    figure.amount if figure else 0,
                    sum(back.values()) - back.get(ESTATE, 0),
                    uncalled,
                    layers.get(UNCOVERED, 0) - back.get(UNCOVERED, 0),
                )
            )
            deepest = next((layer for layer in reversed(order) if layers.get(layer)), "")
            yield DefaultSummary(name, default.day, service, currency, loss, deepest, _status(default, service), *rest)


def _status(default: Default, service: ServiceName) -> str:
    if default.ended:
        return "ended"
    if service not in default.losses:
        return "no loss yet"
    if default.pending:
        return "to realise"
    if default.uncalled.get(service):
        return "to call"
    return "estate closed" if default.estate.closed else "realised"
