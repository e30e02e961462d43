"""A round is the first realisation of one or more defaults: the position it found, and who bears what."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ledger.events.defaults import DefaultRealised, LayerApplied, RatesFixed, RoundOpened
from ledger.state.accounts import account_key, trim_lots
from ledger.state.evolution import evolves
from ledger.state.position import Drawn, Position, Rate, capture
from ledger.state.sizing import lapse_increases

if TYPE_CHECKING:
    from ledger.state.fund import State


class Draw(NamedTuple):
    service: str
    tranche: str
    fence: str
    amount: int


class Share(NamedTuple):
    """What one party bears in one layer, in the currency of `service`, and the accounts that it came from."""

    defaulter: str
    service: str
    layer: str
    party: str
    amount: int
    draws: tuple[Draw, ...] = ()

    @property
    def key(self) -> str:
        return "\t".join(self[:4])

    def plus(self, other: Share, sign: int = 1) -> Share:
        sums = {draw[:3]: draw.amount for draw in self.draws}
        for draw in other.draws:
            sums[draw[:3]] = sums.get(draw[:3], 0) + sign * draw.amount
        draws = tuple(Draw(*source, amount) for source, amount in sorted(sums.items()) if amount)
        return self._replace(amount=self.amount + sign * other.amount, draws=draws)


class Taken(NamedTuple):
    """Shares by layer, and what they drew from each account under each fence."""

    by_layer: dict[str, list[Share]]
    draws: list[tuple[str, str, int]]

    @classmethod
    def by(cls, shares: Iterable[Share]) -> Taken:
        taken = cls({}, [])
        for share in shares:
            taken.by_layer.setdefault(share.layer, []).append(share)
            taken.draws.extend((account_key(share.party, d.service, d.tranche), d.fence, d.amount) for d in share.draws)
        return taken

    def add_to(self, drawn: Drawn) -> None:
        for key, fence, amount in self.draws:
            if fences := drawn.get(key):
                fences[fence] = fences.get(fence, 0) + amount
            else:
                drawn[key] = {fence: amount}


@dataclass(frozen=True)
class Round:
    """Rounds are most of a state and seldom change, so states and snapshots share them. Nothing in one is changed."""

    id: str
    position: Position
    defaulters: Sequence[str] = field(default_factory=list)
    shares: Mapping[str, Share] = field(default_factory=dict)
    certified: Mapping[str, Mapping[str, int]] = field(default_factory=dict)  # by defaulter, service: the loss by then

    @cached_property
    def taken(self) -> Taken:
        return Taken.by(self.shares.values())

    def __deepcopy__(self, seen: object) -> Round:
        return self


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
    shares = dict(state.rounds[event.round].shares)
    for change in event.shares:
        draws = tuple([Draw(debit.service, debit.tranche, debit.fence, debit.amount) for debit in change.debits])
        share = Share(event.defaulter, event.service, event.layer, change.party, change.amount, draws)
        if (key := share.key) in shares:
            share = shares.pop(key).plus(share)
        if share.amount or share.draws:
            shares[key] = share
        for draw in draws:
            state.account(change.party, draw.service, draw.tranche).add(-draw.amount, draw.fence)
    state.rounds[event.round] = replace(state.rounds[event.round], shares=shares)


@evolves(DefaultRealised)
def _realised(state: State, event: DefaultRealised) -> None:
    state.defaults[event.defaulter].pending = False
    for round in state.rounds.values():
        if event.defaulter in round.defaulters:
            # A certificate covers no more than it did, so a loss that falls and rises again needs a new one.
            covered = {
                service: min(before, event.net.get(service, 0))
                for service, before in round.certified.get(event.defaulter, event.net).items()
            }
            state.rounds[round.id] = replace(round, certified={**round.certified, event.defaulter: covered})
    for account in state.accounts.values():
        trim_lots(state, account)
