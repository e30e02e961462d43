"""What has been asked of the members as guarantees or assessments."""

from collections import Counter

from ledger.derived.defaulters import default_behind
from ledger.derived.defaults import borne
from ledger.derived.exits import liable_before
from ledger.keys import ByParty, LayerOfDefault, Party, ServiceName
from ledger.records.defaults import Default
from ledger.records.fund import State


def allocated(state: State) -> dict[LayerOfDefault, ByParty[int]]:
    """What the waterfall has laid on each party: called or not, stood in for by a haircut, or written off."""
    found = {}
    layers = state.rulebook.layers(lambda traits: traits.is_guarantee)
    for name, default in state.defaults.items() if layers else ():
        table = borne(state, name)
        for service in default.losses:
            for layer in layers:
                amounts = Counter(table.get(service, {}).get(layer.name, {}))
                if layer is layers[0]:
                    amounts.update(default.bridged.get(service, {}))
                    amounts.update(default.written_off.get(service, {}))
                found[LayerOfDefault(name, service, layer.name)] = dict(+amounts)
    return found


def requested(state: State) -> dict[LayerOfDefault, ByParty[int]]:
    """The part of that which has been demanded. What is not yet called is in the last layers."""
    found = {}
    uncalled: dict[tuple[Party, ServiceName], Counter[Party]] = {}
    for key, amounts in reversed(allocated(state).items()):
        name, service, _ = key
        default = state.defaults[name]
        waiting = uncalled.setdefault((name, service), _not_called(default, service))
        demanded = sum((Counter(request.amounts) for request in default.requests.get(service, ())), Counter())
        found[key] = dict((Counter(amounts) - waiting) & demanded)
        waiting -= Counter(amounts)
    return found


def recovered_uncalled(state: State) -> dict[LayerOfDefault, ByParty[int]]:
    """The part that recoveries repaid before it was demanded. A credit for another layer pays a share instead."""
    found = {}
    layers = state.rulebook.layers(lambda traits: traits.is_guarantee)
    for name, default in state.defaults.items():
        for service, amounts in default.met_uncalled.items():
            met = Counter(amounts)
            for layer in reversed(layers):
                if repaid := met & Counter(default.returned.get(service, {}).get(layer.name, {})):
                    found[LayerOfDefault(name, service, layer.name)] = dict(repaid)
                    met -= repaid
    return found


def _not_called(default: Default, service: ServiceName) -> Counter[Party]:
    return Counter(default.uncalled.get(service, {})) + Counter(default.met_uncalled.get(service, {}))


def unrequested(state: State, defaulter: Party, service: ServiceName) -> Counter[Party]:
    """The rest. It exceeds what waits to be called where a recovery or a refund has met some of it."""
    rest: Counter[Party] = Counter()
    asked = requested(state)
    for key, amounts in allocated(state).items():
        if (key.defaulter, key.service) == (defaulter, service):
            rest += Counter(amounts) - Counter(asked[key])
    return rest


def requirements_called_on(state: State, default: Default, service: ServiceName) -> ByParty[int]:
    """The requirements of those who have a share in the default's calls, whether or not a cap has cut it to nothing."""
    position = next(round.position for round in state.rounds.values() if default.defaulter in round.defaulters)
    layer = next(iter(state.rulebook.layers(lambda traits: traits.is_guarantee)), None)
    return {
        account.party: account.required
        for account in state.contributions(service)
        if account.key in position.stakes and not default_behind(state, account.party)
        if default.binds(account.party, liable_before(state, account))
        if layer is None or layer.traits.allocation.binds(account.party, account.has_contributed)
    }
