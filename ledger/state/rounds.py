"""A round is the first realisation of one or more defaults: the position it found, and who bears what."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from ledger.events.defaults import DefaultRealised, LayerApplied, RatesFixed, RoundOpened
from ledger.state.accounts import account_key, trim_lots
from ledger.state.evolution import evolves
from ledger.state.position import Drawn, Position, Rate, capture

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

    def add_draws_to(self, drawn: Drawn) -> None:
        for draw in self.draws:
            fences = drawn.setdefault(account_key(self.party, draw.service, draw.tranche), {})
            fences[draw.fence] = fences.get(draw.fence, 0) + draw.amount


@dataclass(slots=True)
class Round:
    id: str
    position: Position
    defaulters: list[str] = field(default_factory=list)
    shares: dict[str, Share] = field(default_factory=dict)
    certified: dict[str, dict[str, int]] = field(default_factory=dict)  # by defaulter, service: the loss by then


@evolves(RoundOpened)
def _opened(state: State, event: RoundOpened) -> None:
    if event.round not in state.rounds:
        state.rounds[event.round] = Round(event.round, capture(state))
    state.rounds[event.round].defaulters += event.defaulters


@evolves(RatesFixed)
def _rates_fixed(state: State, event: RatesFixed) -> None:
    position = state.rounds[event.round].position
    position.rates.update({currency: Rate(position.day, rate) for currency, rate in event.rates.items()})


@evolves(LayerApplied)
def _applied(state: State, event: LayerApplied) -> None:
    shares = state.rounds[event.round].shares
    for change in event.shares:
        draws = tuple(Draw(debit.service, debit.tranche, debit.fence, debit.amount) for debit in change.debits)
        share = Share(event.defaulter, event.service, event.layer, change.party, change.amount, draws)
        if share.key in shares:
            share = shares.pop(share.key).plus(share)
        if share.amount or share.draws:
            shares[share.key] = share
        for draw in draws:
            state.account(change.party, draw.service, draw.tranche).add(-draw.amount, draw.fence)


@evolves(DefaultRealised)
def _realised(state: State, event: DefaultRealised) -> None:
    state.defaults[event.defaulter].pending = False
    for round in state.rounds.values():
        if event.defaulter in round.defaulters:
            # A certificate covers no more than it did, so a loss that falls and rises again needs a new one.
            round.certified[event.defaulter] = {
                service: min(before, event.net.get(service, 0))
                for service, before in round.certified.get(event.defaulter, event.net).items()
            }
    for account in state.accounts.values():
        trim_lots(state, account)
