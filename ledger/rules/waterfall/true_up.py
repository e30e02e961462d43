"""Posting the difference between a run of the waterfall and what the book has applied so far."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

from ledger.events import Event
from ledger.events.defaults import Debit, Funding, InterimPeriodsSet, LayerApplied, PartyShare, RatesFixed
from ledger.events.last_resort import CallsBridged
from ledger.rulebook.layers import UNCOVERED, BackstopLayer, BaseLayer, CallsLayer, PledgesLayer, clause_of_uncovered
from ledger.rules.deciding import Occasion
from ledger.rules.netting import Netting
from ledger.rules.redistribution import Redistribution
from ledger.rules.waterfall.aftermath import Aftermath
from ledger.rules.waterfall.claims import Case
from ledger.rules.waterfall.rounds import Outcome
from ledger.state import State
from ledger.state.defaults import table_of
from ledger.state.rounds import Round, Share


def true_up(
    state: State,
    occasion: Occasion,
    rounds: Sequence[Round],
    cases: Mapping[str, Case],
    outcome: Outcome,
    *,
    adjusted: str = "",
    set_off: bool = True,
) -> Iterator[Event]:
    """`adjusted` names a layer whose change is settled in margin payments, and so makes no claim."""
    netting, changes = Netting(), list[LayerApplied]()
    for round in rounds:
        if round.id in outcome.shares:
            changes += _differences(state, round, outcome.shares[round.id], adjusted)
            if borrowed := outcome.borrowed[round.id]:
                yield RatesFixed(round=round.id, rates=borrowed)
    for scope, periods in sorted(outcome.periods.items()):
        if periods != state.periods.get(scope):
            yield InterimPeriodsSet(service=scope, periods=periods)
    aftermath = Aftermath(state, occasion, changes, state.periods | outcome.periods, netting)
    yield from aftermath.before()
    yield from changes
    for change in changes:
        for share in change.shares:
            if change.funding == "call":
                netting.of(change.defaulter, change.service, share.party).called += share.amount
            elif change.funding == "withheld":
                netting.of(change.defaulter, change.service, share.party).withheld += share.amount
    yield from _bridges(state, cases, netting)
    changed = {change.defaulter for change in changes}
    for name in (name for name in state.defaults if name in changed and state.defaults[name].instalments):
        redistribution = Redistribution(state, name, table_of(chain(*outcome.shares.values()), name), {})
        for instalment in state.defaults[name].instalments:
            redistribution.apply(instalment)
        yield from redistribution.changes(netting)
        yield from redistribution.working
    yield from aftermath.after()
    yield from netting.settle(state, occasion, set_off=set_off)
    yield from (step for steps in outcome.working.values() for step in steps if step.defaulter in changed)


def _funding(layer: BaseLayer | None, drawn: bool, adjusted: str) -> Funding:
    if drawn:
        return "prefunded"
    if isinstance(layer, CallsLayer | PledgesLayer):
        return "call"
    return "withheld" if isinstance(layer, BackstopLayer) and layer.name != adjusted else "outside"


def _differences(state: State, round: Round, shares: list[Share], adjusted: str) -> Iterator[LayerApplied]:
    changes = {key: Share(*share[:4], 0).plus(share, -1) for key, share in round.shares.items()}
    for share in shares:
        changes[share.key] = changes.get(share.key, Share(*share[:4], 0)).plus(share)
    groups: dict[tuple[str, str, str], list[Share]] = {}
    for _, change in sorted(changes.items()):
        if change.amount or change.draws:
            groups.setdefault(change[:3], []).append(change)
    rulebook = state.editions[round.position.edition].rulebook
    layers = {layer.name: layer for layer in rulebook.waterfall}
    declared, order = list(state.defaults), [*layers, UNCOVERED]
    for defaulter, service, name in sorted(groups, key=lambda k: (declared.index(k[0]), k[1], order.index(k[2]))):
        group, layer = groups[defaulter, service, name], layers.get(name)
        from_accounts = any(s.draws for s in (*group, *shares) if s.layer == name)
        yield LayerApplied(
            round=round.id,
            defaulter=defaulter,
            service=service,
            layer=name,
            clause=layer.clause if layer else clause_of_uncovered(rulebook.waterfall),
            currency=state.currency(service),
            funding=_funding(layer, from_accounts, adjusted),
            shares=tuple(PartyShare(party=s.party, amount=s.amount, debits=tuple(_debits(state, s))) for s in group),
        )


def _debits(state: State, share: Share) -> Iterator[Debit]:
    for service, tranche, fence, amount in share.draws:
        currency = state.account(share.party, service, tranche).currency
        yield Debit(service=service, tranche=tranche, fence=fence, currency=currency, amount=amount)


def _bridges(state: State, cases: Mapping[str, Case], netting: Netting) -> Iterator[Event]:
    """A call that a haircut stands in for leaves its layer, but is still owed."""
    for name, case in cases.items():
        for service in sorted({*case.bridged, *case.default.bridged}):
            old, new = case.default.bridged.get(service, {}), case.bridged.get(service, {})
            if amounts := {p: change for p in sorted({*old, *new}) if (change := new.get(p, 0) - old.get(p, 0))}:
                yield CallsBridged(defaulter=name, service=service, currency=state.currency(service), amounts=amounts)
            for party, amount in amounts.items():
                netting.of(name, service, party).called += amount
