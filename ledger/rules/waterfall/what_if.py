"""Hypothetical defaults through the real waterfall. Nothing is recorded, and the state is left as it is."""

from collections.abc import Mapping
from dataclasses import replace

from ledger.rules.waterfall.claims import Case
from ledger.rules.waterfall.rounds import Runner, past_of
from ledger.rules.waterfall.run import Run
from ledger.rules.waterfall.start import Start
from ledger.state import State
from ledger.state.defaults import Loss, declared_now
from ledger.state.members import Member
from ledger.state.position import Rate, capture
from ledger.state.rounds import Round

OUTSIDER = ""  # a defaulter with no money of its own in the fund
BOUNDLESS = 10**30  # a loss that spends every layer


class WhatIf:
    """Defaults declared and realised now. The latest rates serve however old they are; `stale` names the old ones."""

    def __init__(self, state: State) -> None:
        self.state, today, limit = state, state.today, state.rulebook.rates.max_age_days
        self.stale = {currency: rate.day for currency, rate in state.rates.items() if (today - rate.day).days > limit}
        rates = {currency: Rate(today, rate.per_euro) for currency, rate in state.rates.items()}
        self._past = past_of(state.rounds.values())
        self._start = Start(replace(capture(state), rates=rates, drawn=self._past.drawn[-1]))
        self._declared = declared_now(state, OUTSIDER)

    def run(self, losses: Mapping[str, Mapping[str, int]], *, explain: bool = False) -> Run:
        """`losses` are by defaulter and service, net of margin."""
        cases = {
            name: Case(
                replace(self._declared, defaulter=name, losses={service: Loss(n) for service, n in own.items()}),
                self.state.members.get(name) or Member(name, funder=name),
            )
            for name, own in losses.items()
        }
        runner = Runner(self.state, self.state.rounds.values(), cases, explain)
        return runner.run(Round(OUTSIDER, self._start.position, list(losses)), self._start, self._past)
