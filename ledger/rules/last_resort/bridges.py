"""A haircut may stand in for assessments that are unpaid. It bridges them, and is repaid as they come in."""

from collections.abc import Iterable, Iterator

from ledger.commands.last_resort import OnDefault
from ledger.derived.defaults import borne, is_realised
from ledger.events import Event
from ledger.events.obligations import ObligationCut, ObligationKind, ObligationMet
from ledger.keys import ByLayer, ByParty, ServiceName
from ledger.money import pro_rata
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.records.obligations import outstanding
from ledger.rulebook.concepts import Source
from ledger.rules.deciding import Occasion, after
from ledger.rules.last_resort.withholding import backstop, withhold


def unpaid_assessments(
    state: State, default: Default, service: ServiceName, layers: ByLayer[ByParty[int]]
) -> ByParty[int]:
    """The assessments for this default that have not come in."""
    allocated = dict(default.bridged.get(service, {}))
    for layer in state.rulebook.layers(lambda traits: traits.is_guarantee):
        for party, amount in layers.get(layer.name, {}).items():
            allocated[party] = allocated.get(party, 0) + amount
    calls = {party: state.owed(party, ObligationKind.GUARANTEE, service=service) for party in allocated}
    return {p: min(n, outstanding(c for c in calls[p] if c.cause == default.defaulter)) for p, n in allocated.items()}


def with_bridges_repaid(state: State, occasion: Occasion, events: Iterable[Event]) -> Iterator[Event]:
    """The events, and then the haircuts that they repay: an assessment that one stood in for is paid or set off."""
    step = list(events)
    yield from step
    settled = {
        e.service for e in step if isinstance(e, ObligationMet | ObligationCut) and e.kind == ObligationKind.GUARANTEE
    }
    bridges = [
        (name, service)
        for name, default in state.defaults.items()
        for service, calls in default.bridged.items()
        if service in settled and any(calls.values())
    ]
    for name, service in bridges:
        state = after(state, step)
        own = occasion.within(name, service)
        step = list(_repay_bridge(state, own, OnDefault(member=name, service=service)))
        yield from step


def _repay_bridge(state: State, occasion: Occasion, command: OnDefault) -> Iterator[Event]:
    default = state.defaults[command.member]
    layer = backstop(state, Source.GAINS_HAIRCUT)
    layers = borne(state, command.member).get(command.service, {})
    unpaid = unpaid_assessments(state, default, command.service, layers)
    withheld = layers.get(layer.name, {})
    bridged = sum(default.bridged.get(command.service, {}).values())
    still = min(bridged, sum(unpaid.values()))
    # Figures that wait for realise must not be run here; that run repays the whole bridge.
    waiting = any(each.pending and is_realised(state, name) for name, each in state.defaults.items())
    if bridged and not waiting:
        kept = pro_rata(sum(withheld.values()) - (bridged - still), withheld)
        yield from withhold(state, occasion, command, layer, kept, pro_rata(still, unpaid), owed_back=True)
