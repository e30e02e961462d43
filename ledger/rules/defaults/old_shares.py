"""An old default is never run again, so what the house pays or writes off of it simply becomes the house's share."""

from collections.abc import Iterator

from ledger.derived.defaults import borne
from ledger.events import Event
from ledger.events.opening import OldSharePassed
from ledger.keys import LayerName, Party, ServiceName
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.rulebook.layers import HOUSE_PAYMENT
from ledger.values import HOUSE


def passed_to_the_house(
    state: State, default: Default, service: ServiceName, party: Party, layers: list[LayerName], amount: int
) -> Iterator[Event]:
    """As far as the party has still to get it back in these layers, the last first. A negative amount passes back."""
    table = borne(state, default.defaulter).get(service, {})
    returned = default.returned.get(service, {})

    def left(layer: LayerName, holder: Party) -> int:
        return table.get(layer, {}).get(holder, 0) - returned.get(layer, {}).get(holder, 0)

    for layer in (layer for layer in reversed(layers) if party in table.get(layer, {})):
        part = min(amount, left(layer, party)) if amount > 0 else max(amount, -left(HOUSE_PAYMENT, HOUSE))
        if part:
            currency = state.currency(service)
            yield OldSharePassed(
                defaulter=default.defaulter, party=party, service=service, layer=layer, currency=currency, amount=part
            )
        amount = max(0, amount - part)
