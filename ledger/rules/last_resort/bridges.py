"""Money withheld may stand in for assessments that are unpaid. It bridges them, and is repaid as they come in."""

from collections.abc import Iterable, Iterator

from ledger.commands.defaults import Realise
from ledger.derived.defaulters import defaulted
from ledger.derived.defaults import borne, has_unrealised_changes, is_realised
from ledger.events import Event
from ledger.events.last_resort import CallsBridged
from ledger.events.obligations import ObligationCut, ObligationKind, ObligationMet
from ledger.keys import ByLayer, ByParty, ServiceName
from ledger.money import pro_rata
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.records.obligations import outstanding
from ledger.revising import revised
from ledger.rulebook.concepts import Source
from ledger.rulebook.layers import BaseLayer
from ledger.rules.deciding import Occasion, after, decides
from ledger.rules.defaults.netting import DefaultInService
from ledger.rules.defaults.realise import realise
from ledger.rules.last_resort.withholding import withhold
from ledger.rules.waterfall.raised import kept_of_raised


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


def ready_in(state: State, service: ServiceName) -> list[Default]:
    """The defaults whose loss in the service has been realised and called, in the order declared."""
    realised = (default for name, default in state.defaults.items() if is_realised(state, name))
    realised = (default for default in realised if not default.brought_forward)
    return [default for default in realised if service in default.losses and not default.uncalled.get(service)]


@decides(Realise)
def _realise(state: State, command: Realise, occasion: Occasion) -> Iterable[Event]:
    return with_standing_bridges_repaid(state, occasion, realise(state, occasion))


@revised
def with_standing_bridges_repaid(state: State, occasion: Occasion, events: Iterable[Event]) -> Iterable[Event]:
    """A true-up can set a refund or a recovery off against an assessment that money withheld stands in for."""
    return with_bridges_repaid(state, occasion, events)


def with_bridges_repaid(state: State, occasion: Occasion, events: Iterable[Event]) -> Iterator[Event]:
    """The events, and then what they repay of money withheld: an assessment that it stood in for is paid or set off."""
    step = list(events)
    yield from step
    settled = _settled_in(step)
    standing = [
        DefaultInService(name, service)
        for name, default in state.defaults.items()
        for service, calls in default.bridged.items()
        if any(calls.values())
    ]
    new = [DefaultInService(e.defaulter, e.service) for e in step if isinstance(e, CallsBridged)]
    for loss in dict.fromkeys([*standing, *new]):
        if loss.service in settled:
            state = after(state, step)
            step = list(_repay_bridge(state, occasion.within(*loss), loss))
            yield from step
            if loss.service in _settled_in(step):  # its run met later money, which lowered the calls
                state = after(state, step)
                step = list(_repay_bridge(state, occasion.within(*loss, "again"), loss))
                yield from step


def _settled_in(events: Iterable[Event]) -> set[ServiceName]:
    changes = (event for event in events if isinstance(event, ObligationMet | ObligationCut))
    return {change.service for change in changes if change.kind == ObligationKind.GUARANTEE}


def _repay_bridge(state: State, occasion: Occasion, loss: DefaultInService) -> Iterator[Event]:
    default = state.defaults[loss.defaulter]
    layers = borne(state, loss.defaulter).get(loss.service, {})
    unpaid = unpaid_assessments(state, default, loss.service, layers)
    bridged = sum(default.bridged.get(loss.service, {}).values())
    still = min(bridged, sum(unpaid.values()))
    # Figures that wait for realise must not be run here; that run repays the bridge.
    if not bridged or has_unrealised_changes(state):
        return
    repaid = bridged - still
    events: list[Event] = []
    for layer in in_order_of_repayment(state):
        withheld = layers.get(layer.name, {})
        part = min(repaid, sum(withheld.values()))
        if repaid and not part:
            continue
        if events:
            state = after(state, events)
            occasion = occasion.within(layer.name)
        repaid -= part
        barred = defaulted(state) if layer.name in state.rulebook.recovery.not_to_defaulters else ()
        kept = kept_of_raised(state, sum(withheld.values()) - part, withheld, barred)
        bridge = pro_rata(still + repaid, default.bridged[loss.service] if repaid else unpaid)
        events = list(withhold(state, occasion, loss, layer, kept, bridge, owed_back=True))
        yield from events
        if not repaid:
            return


@revised
def in_order_of_repayment(state: State) -> list[BaseLayer]:
    """Discounts on a termination are made good before haircuts (ICE Rule 916(n))."""
    return [*state.rulebook.fed_by(Source.TERMINATION)[:1], *state.rulebook.fed_by(Source.GAINS_HAIRCUT)[:1]]
