"""Running rounds one after another, each from its own position and under the rulebook of its day."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import groupby

from ledger.events.defaults import InterimPeriod, RelevantDefault
from ledger.events.working import Working
from ledger.rulebook.layers import UNCOVERED, BaseLayer, OwnAccountLayer
from ledger.rules.interim import periods_from
from ledger.rules.rates import Rates
from ledger.rules.waterfall.claims import Case, Claim
from ledger.rules.waterfall.run import STEPS, Run
from ledger.rules.waterfall.start import Past, Start
from ledger.state import State
from ledger.state.rounds import Round, Share, Taken
from ledger.values import HOUSE


@dataclass(slots=True)
class Outcome:
    """By round id: who bears what, and why. By defaulter and service: the loss after margin."""

    shares: dict[str, list[Share]] = field(default_factory=dict)
    working: dict[str, list[Working]] = field(default_factory=dict)
    borrowed: dict[str, dict[str, Decimal]] = field(default_factory=dict)
    excluded: dict[str, dict[str, int]] = field(default_factory=dict)  # by round and defaulter
    net: dict[str, dict[str, int]] = field(default_factory=dict)
    periods: dict[str, tuple[InterimPeriod, ...]] = field(default_factory=dict)


def run_rounds(
    state: State, rounds: Sequence[Round], start: int, cases: Mapping[str, Case], *, explain: bool = True
) -> Outcome:
    """Run `rounds[start:]` on the figures of `cases`, taking the rounds before as they stand."""
    past, runner = past_of(rounds[:start]), Runner(state, rounds[:start], cases, explain)
    for round in rounds[start:]:
        runner.outcome.shares[round.id] = shares = runner.run(round, Start(round.position), past).shares
        past.add(round.position, Taken.by(shares))
    return runner.outcome


def past_of(rounds: Iterable[Round]) -> Past:
    past = Past()
    for round in rounds:
        past.add(round.position, round.taken)
    return past


class Runner:
    """Carries each default's claims and the interim periods from one round to the next."""

    def __init__(self, state: State, before: Iterable[Round], cases: Mapping[str, Case], explain: bool) -> None:
        self.state, self.cases, self.explain, self.outcome = state, cases, explain, Outcome()
        self.defaults = state.defaults | {name: case.default for name, case in cases.items()}
        self.seen = [name for round in before for name in round.defaulters]
        self.claims: dict[str, list[Claim]] = {}
        self.relevant = {
            scope: {default.defaulter: default for period in periods for default in period.defaults}
            for scope, periods in state.periods.items()
        }

    def run(self, round: Round, start: Start, past: Past) -> Run:
        outcome, claims, position = self.outcome, self.claims, start.position
        rulebook = self.state.editions[position.edition].rulebook
        rates = Rates(position.rates, position.day, rulebook.rates, fallback=Rates.today(self.state))
        run = Run(rulebook, self.state.rulebook, start, rates, self.defaults, past, self.explain)
        order = [name for name in self.defaults if name in round.defaulters]
        run.defaulters = self.seen = [*self.seen, *order]
        run.defaulted.update(order)
        run.claims = claims
        for name in order:
            if name not in claims:
                claims[name] = _after_margin(run, self.cases[name])
                outcome.net[name] = {claim.service: claim.open for claim in claims[name]}
                _note_relevant(run, claims[name], self.relevant)
            _bring(run, claims[name], outcome.net[name], round.certified.get(name))
        outcome.periods = {
            scope: periods_from(found[name] for name in self.defaults if name in found and name in self.seen)
            for scope, found in self.relevant.items()
        }
        run.fill(outcome.periods)
        before = {name: sum(claim.excluded for claim in claims[name]) for name in order}
        _through_the_layers(run, [claims[name] for name in order])
        outcome.excluded[round.id] = {n: sum(claim.excluded for claim in claims[n]) - before[n] for n in order}
        outcome.working[round.id] = run.working
        outcome.borrowed[round.id] = rates.borrowed
        return run


def _after_margin(run: Run, case: Case) -> list[Claim]:
    claims = [
        Claim(case, service, run.rulebook.services[service].currency, loss.amount, loss.margin or 0)
        for service, loss in sorted(case.default.losses.items())
    ]
    _apply(run, run.rulebook.waterfall[0], claims)
    return claims


def _note_relevant(run: Run, claims: list[Claim], relevant: dict[str, dict[str, RelevantDefault]]) -> None:
    """A loss after margin opens or extends a period, even one that the defaulter's contribution covers."""
    if rules := run.rulebook.interim:
        for claim in claims:
            if claim.open:
                day = claim.case.default.day
                found = RelevantDefault(
                    defaulter=claim.defaulter, declared=day, days=rules.days, max_days=rules.max_days
                )
                relevant.setdefault(claim.service if rules.per_service else "", {}).setdefault(claim.defaulter, found)


def _bring(run: Run, claims: list[Claim], net: dict[str, int], certified: Mapping[str, int] | None) -> None:
    """Set what this round has to cover. An earlier certificate is not stretched to a later increase."""
    margin = run.rulebook.waterfall[0].name
    for claim in claims:
        loss = net[claim.service]
        if certified is not None and run.rulebook.losses.increase == "certificate":
            loss = min(loss, certified.get(claim.service, 0))
        claim.open = max(0, loss - sum(amount for layer, amount in claim.covered.items() if layer != margin))


def _through_the_layers(run: Run, defaults: list[list[Claim]]) -> None:
    _, own, *others = run.rulebook.waterfall
    # Every defaulter's money goes to its own loss before any of it can serve another's.
    for claims in defaults:
        _apply(run, own, claims)
        _set_excluded_aside(claims)
    last = next((x for x in others if isinstance(x, OwnAccountLayer) and x.cap_per_default is None), None)
    together = any(getattr(layer, "same_day", False) for layer in others)
    days = groupby(defaults, lambda claims: claims[0].case.default.day if together else claims[0].defaulter)
    for day in [list(group) for _, group in days]:
        everyone = [claim for claims in day for claim in claims]
        for layer in others:
            if layer is last:
                _take_excluded_back(everyone)
            for claims in [everyone] if getattr(layer, "same_day", False) else day:
                _apply(run, layer, claims)
        _take_excluded_back(everyone)
        for claim in everyone:
            run.bear(claim, UNCOVERED, HOUSE, claim.open)


def _set_excluded_aside(claims: list[Claim]) -> None:
    for claim in claims:
        excluded = claim.case.default.losses[claim.service].excluded
        claim.barred = min(claim.open, max(0, excluded - claim.excluded))
        claim.excluded += claim.barred
        claim.open -= claim.barred


def _take_excluded_back(claims: Iterable[Claim]) -> None:
    for claim in claims:
        claim.open, claim.barred = claim.open + claim.barred, 0


def _apply(run: Run, layer: BaseLayer, claims: list[Claim]) -> None:
    if claims := [claim for claim in claims if claim.open and (not layer.replenished or run.is_subsequent(claim))]:
        run.rates.forget()
        STEPS[type(layer)](run, layer, claims)
