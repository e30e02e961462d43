"""Rounds of realisation, and the shares applied in them."""

from collections.abc import Mapping
from dataclasses import replace

from ledger.derived.certificates import covered_by
from ledger.derived.positions import capture
from ledger.events.defaults import DefaultRealised, LayerApplied, RatesFixed, RoundOpened
from ledger.keys import ByService, ServiceName
from ledger.records.defaults import RatesOfDay
from ledger.records.fund import State
from ledger.records.positions import Rate
from ledger.records.rounds import Draw, Round, Share
from ledger.state.accounts import note_fall
from ledger.state.evolution import evolves
from ledger.state.sizing import lapse_increases


@evolves(RoundOpened)
def _opened(state: State, event: RoundOpened) -> None:
    lapse_increases(state)
    round = state.rounds.get(event.round) or Round(event.round, capture(state))
    state.rounds[round.id] = replace(round, defaulters=[*round.defaulters, *event.defaulters])


@evolves(RatesFixed)
def _rates_fixed(state: State, event: RatesFixed) -> None:
    round = state.rounds[event.round]
    fixed = {currency: Rate(round.position.day, rate) for currency, rate in event.rates.items()}
    state.rounds[round.id] = replace(round, position=replace(round.position, rates=round.position.rates | fixed))


@evolves(LayerApplied)
def _applied(state: State, event: LayerApplied) -> None:
    round = state.rounds[event.round]
    shares = {share.key: share for share in round.shares}
    for change in event.shares:
        draws = tuple(Draw(debit.service, debit.tranche, debit.fence, debit.amount) for debit in change.debits)
        share = Share(event.defaulter, event.service, event.layer, change.party, change.amount, draws)
        if share.key in shares:
            share = shares.pop(share.key) + share
        if not share.is_nothing:
            shares[share.key] = share
        for draw in draws:
            state.account(change.party, draw.service, draw.tranche).add(-draw.amount, draw.fence)
    state.rounds[round.id] = replace(round, shares=list(shares.values()))


@evolves(DefaultRealised)
def _realised(state: State, event: DefaultRealised) -> None:
    name = event.defaulter
    default = state.defaults[name]
    default.pending = False
    for currency in (currency for realised in default.collateral.values() for currency in realised):
        default.valued.setdefault(currency, RatesOfDay(state.today, dict(state.rates)))
    eligible = {service: max(0, net - default.losses[service].excluded) for service, net in event.net.items()}
    for round in state.rounds.values():
        if name in round.defaulters:
            state.rounds[round.id] = replace(
                round,
                certified={**round.certified, name: _at_most(state, round.certified.get(name), event.net)},
                eligible={**round.eligible, name: _at_most(state, round.eligible.get(name), eligible)},
            )
    for account in state.accounts.values():
        note_fall(state, account)


def _at_most(state: State, before: Mapping[ServiceName, int] | None, now: ByService[int]) -> ByService[int]:
    """A certificate covers no more than it did, so a loss that falls and rises again needs a new one."""
    return now if before is None else covered_by(state, before, now)
