"""Hypothetical defaults through the real waterfall. Nothing is recorded, and the state is left as it is."""

from collections import defaultdict
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from datetime import timedelta
from typing import Self

from ledger.derived.defaulters import default_behind, name_of_next_default
from ledger.derived.positions import declared_now, stake_of
from ledger.keys import ByAccount, ByParty, Party, ServiceName
from ledger.records.accounts import Account
from ledger.records.defaults import AtDeclaration, Default, Loss
from ledger.records.fund import State
from ledger.records.members import Member
from ledger.records.positions import Position, Rate
from ledger.records.rounds import Round
from ledger.revising import revised
from ledger.rules.waterfall.claims import Case
from ledger.rules.waterfall.past import Past
from ledger.rules.waterfall.rounds import RoundResult, Runner
from ledger.rules.waterfall.today import Today

OUTSIDER = ""  # a defaulter with no money of its own in the fund
BOUNDLESS = 10**30  # a loss that spends every layer
OWN_LAYERS = 2  # every waterfall begins with the defaulter's margin and its contribution


def outsiders(count: int) -> list[Party]:
    """So many defaulters with no money in the fund, under names that no member can have."""
    return [OUTSIDER + "\n" * number for number in range(count)]


class WhatIf:
    """Defaults declared and realised now. The latest rates serve however old they are; `stale` names the old ones."""

    def __init__(self, state: State, past: Past | None = None) -> None:
        """`past` is that of the state's rounds, if the caller has it already."""
        self.state = state
        oldest = state.today - timedelta(days=state.rulebook.rates.max_age_days)
        self.stale = {currency: rate.day for currency, rate in state.rates.items() if rate.day < oldest}
        rates = {currency: Rate(state.today, rate.per_euro) for currency, rate in state.rates.items()}
        self._today = Today.of(state)
        self._position = replace(self._today.position, rates=rates)
        self._past = past or Past(state.rounds.values())
        self._declared = declared_now(state, OUTSIDER)
        self._touched: ByParty[ByAccount[Account]] = defaultdict(dict)  # a member's accounts, and its participants'
        for key, account in state.accounts.items():
            self._touched[account.party][key] = account
            if (member := state.members.get(account.party)) and member.sponsor:
                self._touched[member.sponsor][key] = account

    def within(self, layers: int) -> Self:
        """The same fund under a waterfall that ends after so many layers. What they leave is uncovered."""
        editions = list(self.state.editions)
        edition = editions[self.state.edition]
        rulebook = edition.rulebook.with_tables(waterfall=edition.rulebook.waterfall[:layers])
        editions[self.state.edition] = replace(edition, rulebook=rulebook)
        shorter = copy(self)
        shorter.state = replace(self.state, editions=editions)
        return shorter

    def run(self, losses: Mapping[Party, Mapping[ServiceName, int]]) -> RoundResult:
        """`losses` are each defaulter's, net of margin, in the order declared."""
        state = replace(self.state, defaults=dict(self.state.defaults))
        position = replace(self._position, stakes=dict(self._position.stakes), defaulted=dict(self._position.defaulted))
        cases = {}
        for party, own in losses.items():
            default = self._default(party, own, position)
            state.defaults[default.defaulter] = default
            revalue(state, self._touched.get(party, {}), position)
            cases[default.defaulter] = Case(default, state.members.get(party) or Member(party, funder=party))
        runner = Runner(self.state, self._today, self.state.rounds.values(), cases)
        return runner.run(Round(OUTSIDER, position, list(cases)), self._past)

    def _default(self, party: Party, losses: Mapping[ServiceName, int], position: Position) -> Default:
        """Its declaration finds the accounts of those declared before it as `position` has them."""
        losses = losses or {self.state.rulebook.markets[0]: 0}  # a default is realised only once it has a figure
        stakes = dict(self._declared.stakes)
        for fallen in position.defaulted if stakes else ():
            for key in self._touched.get(fallen, ()):
                stakes[key] = AtDeclaration(position.stakes[key].usable, position.stakes[key].required)
        return replace(
            self._declared,
            defaulter=name_of_next_default(self.state, party),
            member=party,
            stakes=stakes,
            losses={service: Loss(amount) for service, amount in losses.items()},
        )


@revised
def revalue(state: State, accounts: ByAccount[Account], position: Position) -> None:
    """A declaration lifts the haircuts in the accounts that it takes in, and keeps their overdue releases."""
    for key, account in accounts.items():
        if default := default_behind(state, account.party):
            position.defaulted[account.party] = default.defaulter
            position.stakes[key] = stake_of(state, account, position.windows)
