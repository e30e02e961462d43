"""Hypothetical defaults through the real waterfall. Nothing is recorded, and the state is left as it is."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta

from ledger.derived.defaulters import name_of_next_default
from ledger.derived.positions import declared_now
from ledger.keys import Party, ServiceName
from ledger.records.defaults import Loss
from ledger.records.fund import State
from ledger.records.members import Member
from ledger.records.positions import Rate
from ledger.records.rounds import Round
from ledger.rules.waterfall.claims import Case
from ledger.rules.waterfall.past import Past
from ledger.rules.waterfall.rounds import RoundResult, Runner
from ledger.rules.waterfall.today import Today

OUTSIDER = ""  # a defaulter with no money of its own in the fund
BOUNDLESS = 10**30  # a loss that spends every layer


class WhatIf:
    """Defaults declared and realised now. The latest rates serve however old they are; `stale` names the old ones."""

    def __init__(self, state: State) -> None:
        self.state = state
        oldest = state.today - timedelta(days=state.rulebook.rates.max_age_days)
        self.stale = {currency: rate.day for currency, rate in state.rates.items() if rate.day < oldest}
        rates = {currency: Rate(state.today, rate.per_euro) for currency, rate in state.rates.items()}
        self._today = Today.of(state)
        self._position = replace(self._today.position, rates=rates)
        self._past = Past(state.rounds.values())
        self._declared = declared_now(state, OUTSIDER)

    def run(self, losses: Mapping[Party, Mapping[ServiceName, int]]) -> RoundResult:
        """`losses` are each defaulter's, net of margin."""
        cases = {(case := self._case(party, own)).default.defaulter: case for party, own in losses.items()}
        runner = Runner(self.state, self._today, self.state.rounds.values(), cases)
        return runner.run(Round(OUTSIDER, self._position, list(cases)), self._past)

    def _case(self, party: Party, losses: Mapping[ServiceName, int]) -> Case:
        default = replace(
            self._declared,
            defaulter=name_of_next_default(self.state, party),
            member=party,
            losses={service: Loss(amount) for service, amount in losses.items()},
        )
        return Case(default, self.state.members.get(party) or Member(party, funder=party))
