"""Guarantees and assessments: what waits to be called, and what has been requested on which requirements."""

from collections import Counter

from ledger.derived.calls import requested, requirements_called_on
from ledger.events.defaults import CallsAllocated, GuaranteeCalled
from ledger.keys import ByParty, Party, ServiceName
from ledger.money import add_to_total
from ledger.records.defaults import CallRequest, Default
from ledger.records.fund import State
from ledger.state.evolution import evolves


@evolves(CallsAllocated)
def _calls_allocated(state: State, event: CallsAllocated) -> None:
    default = state.defaults[event.defaulter]
    uncalled = default.uncalled.setdefault(event.service, {})
    for party, amount in (*event.amounts.items(), *event.paid.items()):
        add_to_total(uncalled, party, amount)
    for party, amount in event.met.items():
        add_to_total(default.met_uncalled.setdefault(event.service, {}), party, amount)
    if event.paid:
        _request(state, default, event.service, event.paid)


@evolves(GuaranteeCalled)
def _guarantee_called(state: State, event: GuaranteeCalled) -> None:
    for default in state.defaults.values():
        if amounts := default.uncalled.get(event.service):
            _request(state, default, event.service, dict(amounts))
        default.uncalled.pop(event.service, None)


def _request(state: State, default: Default, service: ServiceName, amounts: ByParty[int]) -> None:
    """`amounts` cease to be uncalled. What a fall has cut of earlier requests leaves them, the latest first."""
    standing: Counter[Party] = Counter()
    for key, parties in requested(state).items():
        if (key.defaulter, key.service) == (default.defaulter, service):
            standing.update(parties)
    requests = []
    for request in default.requests.get(service, ()):
        kept = Counter(request.amounts) & standing
        standing -= kept
        requests.append(request._replace(amounts=dict(kept)))
    today = CallRequest(state.today, requirements_called_on(state, default, service), amounts)
    default.requests[service] = [*requests, today]
    for party, amount in amounts.items():
        add_to_total(default.uncalled[service], party, -amount)
