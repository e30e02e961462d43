"""What the rounds of realisation add up to for each default."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ledger.derived.defaulters import default_behind, defaulted
from ledger.derived.exits import liable_before
from ledger.derived.valuation import crossed_at
from ledger.events.recoveries import Recovered
from ledger.keys import ByParty, ByService, CurrencyCode, LayerName, Party, ServiceName
from ledger.records.accounts import Account
from ledger.records.defaults import Default, Instalment, Table, add_to
from ledger.records.fund import State
from ledger.records.rounds import Share
from ledger.revising import revised
from ledger.rulebook.concepts import Bearer
from ledger.rulebook.layers import BEYOND_THE_WATERFALL, ESTATE, UNCOVERED
from ledger.values import HOUSE, INSURER


def all_shares(state: State) -> Iterator[Share]:
    """Every share of every round, in the order of the rounds."""
    return (share for round in state.rounds.values() for share in round.shares)


def borne(state: State, defaulter: Party) -> Table:
    """What each party bears of a default over all its rounds."""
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
    number = sum(len(default.instalments) for default in state.defaults.values())
    return Instalment(event, state.today, state.edition, dict(state.rates), list(defaulted(state)), assigned, number)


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
        return [name for name in names if name in awaited_by_a_defaulter(state, own)]
    until = liable_before(state, account)
    return [name for name in names if state.defaults[name].binds(account.party, until)]


@revised
def awaited_by_a_defaulter(state: State, own: Default) -> list[Party]:
    """Its own default; and earlier ones, where a defaulter's balance can answer for them."""
    order = list(state.defaults)
    answers = state.rulebook.layers(lambda traits: traits.allocation.at_declaration)
    return order[: order.index(own.defaulter) + 1] if answers else [own.defaulter]


def still_to_get_back(state: State, default: Default) -> ByService[ByParty[int]]:
    """What others than the defaulter bear and have not got back, apart from claims that have been assigned."""
    others = {*BEYOND_THE_WATERFALL, *state.rulebook.layer_names(lambda traits: traits.bearer is not Bearer.DEFAULTER)}
    table = borne(state, default.defaulter)
    ahead = ahead_of_the_estate(state, default.defaulter, table, default.instalments, default.returned)
    found = {}
    for service, layers in table.items():
        left = Counter(ahead.get(service, {}))
        for layer in others & layers.keys():
            left.update(layers[layer])
            for gone in (default.returned, default.assigned):
                left.subtract(gone.get(service, {}).get(layer, {}))
        found[service] = dict(+left)
    return found


def out_of_pocket(state: State, default: Default) -> ByService[int]:
    return {service: sum(left.values()) for service, left in still_to_get_back(state, default).items() if left}


def has_unrealised_changes(state: State) -> bool:
    """Whether new figures wait for `realise` in a default that has been through the waterfall."""
    return any(default.pending and is_realised(state, name) for name, default in state.defaults.items())


def home_of(state: State, default: Default, currency: CurrencyCode) -> ServiceName:
    """The service under which money without one is shown."""
    services = sorted(default.losses)
    return next((service for service in services if state.currency(service) == currency), services[0])


def ahead_of_the_estate(
    state: State, defaulter: Party, borne: Table, instalments: Iterable[Instalment], returned: Table
) -> ByService[ByParty[int]]:
    """What no level of recovery repays, and is not the defaulter's own: the contribution that another party made for
    it, and what the insurer paid after the realisation.
    """
    default = state.defaults[defaulter]
    own = state.rulebook.layer_names(lambda traits: traits.is_own_contribution)
    proceeds: Counter[ServiceName] = Counter()
    for each in instalments:
        if each.recovered.from_insurer and (amount := each.recovered.amount):
            home = home_of(state, default, each.recovered.currency)
            rate = crossed_at(state.rates | each.rates, each.recovered.currency, state.currency(home))
            proceeds[home] += round(amount * rate)
    found = {}
    for service in sorted(default.losses):
        left = Counter({INSURER: proceeds[service]})
        for layer in own:
            left.update({p: n for p, n in borne.get(service, {}).get(layer, {}).items() if p != default.party})
        left.subtract(returned.get(service, {}).get(ESTATE, {}))
        found[service] = dict(+left)
    return found
