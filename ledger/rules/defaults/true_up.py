"""Posting the difference between a run of the waterfall and what the book has applied so far."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from operator import attrgetter

from ledger.derived.defaults import table_of
from ledger.events import Event
from ledger.events.defaults import Debit, Funding, InterimPeriodsSet, LayerApplied, PartyShare, RatesFixed
from ledger.events.last_resort import CallsBridged
from ledger.events.recoveries import RecoveryRatesFixed
from ledger.keys import LayerName, Party, ServiceName
from ledger.money import changes_between
from ledger.records.defaults import Default, Table
from ledger.records.fund import State
from ledger.records.rounds import Round, Share, ShareKey
from ledger.revising import revised
from ledger.rulebook.concepts import Funded
from ledger.rulebook.layers import BEYOND_THE_WATERFALL, BaseLayer, clause_of_uncovered
from ledger.rules.deciding import Occasion
from ledger.rules.defaults.aftermath import Aftermath
from ledger.rules.defaults.netting import Netting
from ledger.rules.defaults.redistribution import Redistribution
from ledger.rules.waterfall.claims import Case
from ledger.rules.waterfall.rounds import RoundsRun


def true_up(
    state: State,
    occasion: Occasion,
    rounds: Sequence[Round],
    cases: Mapping[Party, Case],
    outcome: RoundsRun,
    *,
    adjusted: Mapping[ServiceName, LayerName] = {},
    set_off: bool = True,
) -> Iterator[Event]:
    """`adjusted` names, by service, a layer whose change is settled in margin payments, and so makes no claim."""
    netting = Netting()
    changes: list[LayerApplied] = []
    for round in rounds:
        if result := outcome.rounds.get(round.id):
            changes += _differences(state, round, result.shares, adjusted)
            if result.borrowed:
                yield RatesFixed(round=round.id, rates=result.borrowed)
    for scope, periods in sorted(outcome.periods.items()):
        if periods != state.periods.get(scope):
            yield InterimPeriodsSet(service=scope, periods=periods)
    aftermath = Aftermath(state, occasion, changes, state.periods | outcome.periods, netting)
    yield from aftermath.before()
    yield from changes
    _net(changes, netting)
    yield from _bridges(state, cases, netting)
    changed = {change.defaulter for change in changes}
    for name, default in state.defaults.items():
        if name in changed and default.instalments:
            yield from shared_out_again(state, default, table_of(outcome.shares, name), netting)
    yield from aftermath.after()
    yield from netting.settle(state, occasion, set_off=set_off)
    for result in outcome.rounds.values():
        yield from (working for working in result.workings if working.defaulter in changed)


def _net(changes: Sequence[LayerApplied], netting: Netting) -> None:
    """A change that no account settles becomes a claim."""
    for change in changes:
        for share in change.shares:
            if change.funding == "call":
                netting.of(change.defaulter, change.service, share.party).called += share.amount
            elif change.funding == "withheld":
                netting.of(change.defaulter, change.service, share.party).withheld += share.amount


def shared_out_again(state: State, default: Default, borne: Table, netting: Netting) -> Iterator[Event]:
    """Each recovery goes where it would have gone, had the loss been borne as it now is."""
    redistribution = Redistribution(state, default.defaulter, borne, default.returned_before)
    for instalment in default.instalments:
        redistribution.apply(instalment)
    yield from rates_kept(state, redistribution)
    yield from redistribution.changes(netting)
    yield from redistribution.workings


@revised
def rates_kept(state: State, redistribution: Redistribution) -> Iterator[Event]:
    """A rate that a recovery did not have on its day, and needs now, is kept for it from here on."""
    for index, rates in enumerate(redistribution.borrowed):
        if rates:
            yield RecoveryRatesFixed(defaulter=redistribution.defaulter, instalment=index, rates=rates)


def _funding(layer: BaseLayer | None, drawn: bool, adjusted: LayerName) -> Funding:
    if drawn:
        return "prefunded"
    if layer and layer.traits.is_called:
        return "call"
    is_withheld = layer and layer.traits.funded is Funded.IN_LAST_RESORT and layer.name != adjusted
    return "withheld" if is_withheld else "outside"


def _differences(
    state: State, round: Round, shares: list[Share], adjusted: Mapping[ServiceName, LayerName]
) -> Iterator[LayerApplied]:
    """What takes a round from the shares that it has to `shares`: by default, service and layer, in their order."""
    rulebook = state.editions[round.position.edition].rulebook
    layers = {layer.name: layer for layer in rulebook.waterfall}
    declared = list(state.defaults)
    order = [*layers, *BEYOND_THE_WATERFALL]
    changes = _summed([*shares, *(-share for share in round.shares)])
    changes.sort(key=lambda each: (declared.index(each.defaulter), each.service, order.index(each.layer), each.party))
    for (defaulter, service, name), grouped in groupby(changes, attrgetter("defaulter", "service", "layer")):
        group = list(grouped)
        layer = layers.get(name)
        from_accounts = any(share.draws for share in (*group, *shares) if share.layer == name)
        yield LayerApplied(
            round=round.id,
            defaulter=defaulter,
            service=service,
            layer=name,
            clause=layer.clause if layer else clause_of_uncovered(rulebook.waterfall),
            currency=state.currency(service),
            funding=_funding(layer, from_accounts, adjusted.get(service, "")),
            shares=tuple(PartyShare(party=s.party, amount=s.amount, debits=tuple(_debits(state, s))) for s in group),
        )


def _summed(shares: Iterable[Share]) -> list[Share]:
    """One share for each party and layer, without those that come to nothing."""
    sums: dict[ShareKey, Share] = {}
    for share in shares:
        sums[share.key] = sums.get(share.key, Share(*share.key, amount=0)) + share
    return [share for share in sums.values() if not share.is_nothing]


def _debits(state: State, share: Share) -> Iterator[Debit]:
    for service, tranche, fence, amount in share.draws:
        currency = state.account(share.party, service, tranche).currency
        yield Debit(service=service, tranche=tranche, fence=fence, currency=currency, amount=amount)


def _bridges(state: State, cases: Mapping[str, Case], netting: Netting) -> Iterator[Event]:
    """A call that a haircut stands in for leaves its layer, but is still owed."""
    for name, case in cases.items():
        for service in sorted({*case.bridged, *case.default.bridged}):
            if amounts := changes_between(case.default.bridged.get(service, {}), case.bridged.get(service, {})):
                yield CallsBridged(defaulter=name, service=service, currency=state.currency(service), amounts=amounts)
            for party, amount in amounts.items():
                netting.of(name, service, party).called += amount
