"""What the rounds of realisation add up to for each default."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ledger.derived.exits import liable_before
from ledger.events.recoveries import Recovered
from ledger.keys import ByService, Party, ServiceName
from ledger.records.accounts import Account
from ledger.records.defaults import Default, Instalment, Table, add_to
from ledger.records.fund import State
from ledger.records.rounds import Share
from ledger.rulebook.concepts import Bearer
from ledger.rulebook.layers import UNCOVERED
from ledger.values import HOUSE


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
    return Instalment(event, state.today, state.edition, dict(state.rates), list(state.defaults), assigned)


def uncovered(state: State, default: Default, service: ServiceName) -> int:
    """The loss that neither a layer nor a recovery has covered."""
    left = borne(state, default.defaulter).get(service, {}).get(UNCOVERED, {}).get(HOUSE, 0)
    return left - default.returned.get(service, {}).get(UNCOVERED, {}).get(HOUSE, 0)


def awaited(state: State, account: Account) -> list[str]:
    """The defaults that the account answers for, and whose latest loss has not been through the waterfall."""
    names = [name for name, default in state.defaults.items() if default.pending or not is_realised(state, name)]
    if account.party in state.defaults:
        return [name for name in names if name == account.party]
    until = liable_before(state, account)
    return [name for name in names if state.defaults[name].binds(account.party, until)]


def out_of_pocket(state: State, default: Default) -> ByService[int]:
    """What others than the defaulter bear and have not got back, apart from claims that have been assigned."""
    others = {UNCOVERED, *state.rulebook.layer_names(lambda traits: traits.bearer is not Bearer.DEFAULTER)}
    left: Counter[ServiceName] = Counter()
    for service, layers in borne(state, default.defaulter).items():
        assigned = {party for parties in default.assigned.get(service, {}).values() for party in parties}
        for layer in others & layers.keys():
            returned = default.returned.get(service, {}).get(layer, {})
            left[service] += sum(
                n - returned.get(party, 0) for party, n in layers[layer].items() if party not in assigned
            )
    return dict(+left)


def has_unrealised_changes(state: State) -> bool:
    """Whether new figures wait for `realise` in a default that has been through the waterfall."""
    return any(default.pending and is_realised(state, name) for name, default in state.defaults.items())
