"""A haircut may stand in for assessments that are unpaid. It bridges them, and is repaid as they come in."""

from collections.abc import Iterable, Iterator
from copy import copy, deepcopy

from ledger.commands.last_resort import OnDefault
from ledger.events import Event
from ledger.events.defaults import CallsAllocated
from ledger.events.obligations import ClaimPaid, ObligationAmount, ObligationCut, ObligationMet
from ledger.events.recoveries import Recovered, Redistributed
from ledger.events.working import Working
from ledger.money import pro_rata
from ledger.rulebook.layers import CallsLayer
from ledger.rules.deciding import Occasion, after
from ledger.rules.last_resort import backstop, withhold
from ledger.rules.obligations import outstanding
from ledger.state import State, evolve
from ledger.state.defaults import Default, borne, is_realised


def unpaid_assessments(
    state: State, default: Default, service: str, layers: dict[str, dict[str, int]]
) -> dict[str, int]:
    """The assessments for this default that have not come in."""
    allocated = dict(default.bridged.get(service, {}))
    for layer in state.rulebook.layers(CallsLayer):
        for party, amount in layers.get(layer.name, {}).items():
            allocated[party] = allocated.get(party, 0) + amount
    calls = {party: state.owed(party, "guarantee", service=service) for party in allocated}
    return {p: min(n, outstanding(c for c in calls[p] if c.cause == default.defaulter)) for p, n in allocated.items()}


def with_bridges_repaid(state: State, occasion: Occasion, events: Iterable[Event]) -> Iterator[Event]:
    """The events, and then the haircuts that they repay: an assessment that one stood in for is paid or set off."""
    step = list(events)
    yield from step
    settled = {e.service for e in step if isinstance(e, ObligationMet | ObligationCut) and e.kind == "guarantee"}
    bridges = [
        (name, service)
        for name, default in state.defaults.items()
        for service, calls in default.bridged.items()
        if service in settled and any(calls.values())
    ]
    for name, service in bridges:
        state = _after(state, step)
        own = Occasion(f"{occasion.ref}\t{name}\t{service}", occasion.before)  # for payment references of its own
        step = list(_repay_bridge(state, own, OnDefault(member=name, service=service)))
        yield from step


def _after(state: State, events: list[Event]) -> State:
    """A payment or a recovery changes only its parties' obligations and its default, so the rest can be shared."""
    obligations, defaults = dict(state.obligations), dict(state.defaults)
    for event in events:
        if isinstance(event, ObligationAmount):
            if obligations.get(event.party) is (own := state.obligations.get(event.party)):
                obligations[event.party] = {id: copy(each) for id, each in (own or {}).items()}
        elif isinstance(event, Recovered | Redistributed | CallsAllocated):
            if defaults[event.defaulter] is state.defaults[event.defaulter]:
                defaults[event.defaulter] = deepcopy(defaults[event.defaulter])
        elif not isinstance(event, ClaimPaid | Working):
            return after(state, events)
    later = copy(state)
    later.obligations, later.defaults, later.archive = obligations, defaults, None
    evolve(later, state.now, events)
    return later


def _repay_bridge(state: State, occasion: Occasion, command: OnDefault) -> Iterator[Event]:
    default, layer = state.defaults[command.member], backstop(state, "gains-haircut")
    layers = borne(state, command.member).get(command.service, {})
    unpaid, withheld = unpaid_assessments(state, default, command.service, layers), layers.get(layer.name, {})
    bridged = sum(default.bridged.get(command.service, {}).values())
    still = min(bridged, sum(unpaid.values()))
    # Figures that wait for realise must not be run here; that run repays the whole bridge.
    waiting = any(each.pending and is_realised(state, name) for name, each in state.defaults.items())
    if bridged and not waiting:
        kept = pro_rata(sum(withheld.values()) - (bridged - still), withheld)
        yield from withhold(state, occasion, command, layer, kept, pro_rata(still, unpaid), owed_back=True)
