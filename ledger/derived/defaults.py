"""What the rounds of realisation add up to for each default."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ledger.derived.defaulters import default_behind, defaulted
from ledger.derived.exits import liable_before
from ledger.events.recoveries import Recovered
from ledger.keys import ByParty, ByService, CurrencyCode, LayerName, Party, ServiceName
from ledger.records.accounts import Account
from ledger.records.defaults import Default, Instalment, Table, add_to
from ledger.records.fund import State
from ledger.records.rounds import Share
from ledger.rulebook.concepts import Bearer
from ledger.rulebook.layers import BEYOND_THE_WATERFALL, ESTATE, UNCOVERED
from ledger.values import HOUSE, INSURER


def all_shares(state: State) -> Iterator[Share]:
    """Every share of every round, in the order of the rounds."""
    return (share for round in state.rounds.values() for share in round.shares)


def borne(state: State, defaulter: Party) -> Table:
    """What each party bears of a default, over all its rounds."""
    rounds = (round for round in state.rounds.values() if defaulter in round.defaulters)
    return table_of((share for round in rounds for share in round.shares), defaulter)


def table_of(shares: Iterable[Share], defaulter: Party) -> Table:
    table: Table = {}
    for share in shares:
        if share.defaulter == defaulter:
            add_to(table, share.service, share.layer, share.party, share.amount)
    return table


def is_realised(state: State, defaulter: Party) -> bool:
    return any(defaulter in round.defaulters for round in state.rounds.values())


def realised_in_order(state: State) -> list[str]:
    return [name for round in state.rounds.values() for name in state.defaults if name in round.defaulters]


def instalment_now(state: State, event: Recovered) -> Instalment:
    assigned = {
        service: sorted({party for parties in layers.values() for party in parties})
        for service, layers in state.defaults[event.defaulter].assigned.items()
    }
    return Instalment(event, state.today, state.edition, dict(state.rates), list(defaulted(state)), assigned)


def uncovered(state: State, default: Default, service: ServiceName) -> int:
    """The loss that neither a layer, the house's own payment nor a recovery has covered."""
    return left_with_the_house(state, default, service, [UNCOVERED])


def left_with_the_house(
    state: State, default: Default, service: ServiceName, layers: Iterable[LayerName] = BEYOND_THE_WATERFALL
) -> int:
    """The loss that neither a layer nor a recovery has covered, whether or not the house has paid it."""
    bears = borne(state, default.defaulter).get(service, {})
    returned = default.returned.get(service, {})
    return sum(bears.get(layer, {}).get(HOUSE, 0) - returned.get(layer, {}).get(HOUSE, 0) for layer in layers)


def awaited(state: State, account: Account) -> list[str]:
    """The defaults that the account answers for, and whose latest loss has not been through the waterfall."""
    running = (default for default in state.defaults.values() if not default.ended)
    names = [each.defaulter for each in running if each.pending or not is_realised(state, each.defaulter)]
    if own := default_behind(state, account.party):
        return [name for name in names if name == own.defaulter]
    until = liable_before(state, account)
    return [name for name in names if state.defaults[name].binds(account.party, until)]


def still_to_get_back(state: State, default: Default) -> ByService[ByParty[int]]:
    """What others than the defaulter bear and have not got back, apart from claims that have been assigned."""
    others = {*BEYOND_THE_WATERFALL, *state.rulebook.layer_names(lambda traits: traits.bearer is not Bearer.DEFAULTER)}
    late = late_proceeds(state, default.instalments, default.returned)
    found = {}
    for service, layers in borne(state, default.defaulter).items():
        assigned = {party for parties in default.assigned.get(service, {}).values() for party in parties}
        left = Counter({INSURER: late.get(service, 0)})
        for layer in others & layers.keys():
            left.update(layers[layer])
            left.subtract(default.returned.get(service, {}).get(layer, {}))
        found[service] = {party: amount for party, amount in left.items() if amount > 0 and party not in assigned}
    return found


def out_of_pocket(state: State, default: Default) -> ByService[int]:
    return {service: sum(left.values()) for service, left in still_to_get_back(state, default).items() if left}


def has_unrealised_changes(state: State) -> bool:
    """Whether new figures wait for `realise` in a default that has been through the waterfall."""
    return any(default.pending and is_realised(state, name) for name, default in state.defaults.items())


def late_proceeds(state: State, instalments: Iterable[Instalment], returned: Table) -> ByService[int]:
    """What the insurer paid after the realisation and has not got back, under the service that would repay it."""
    paid: Counter[CurrencyCode] = Counter()
    name = ""
    for recovered in (each.recovered for each in instalments if each.recovered.from_insurer):
        paid[recovered.currency] += recovered.amount
        name = recovered.defaulter
    left = {}
    for service in sorted(state.defaults[name].losses) if paid else ():
        amount = paid.pop(state.currency(service), 0) - returned.get(service, {}).get(ESTATE, {}).get(INSURER, 0)
        if amount > 0:
            left[service] = amount
    return left
