"""Running rounds one after another, each from its own position and under the rulebook of its day."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from ledger.derived.certificates import certified_loss
from ledger.derived.interim import periods_from
from ledger.events.defaults import InterimPeriod, RelevantDefault
from ledger.events.working import Working
from ledger.keys import ByParty, ByService, CurrencyCode, Party
from ledger.records.fund import State
from ledger.records.rounds import Round, Share
from ledger.revising import UnderRevision, revised
from ledger.rulebook.schema import Rulebook
from ledger.rules.rates import Rates
from ledger.rules.waterfall.claims import Case, Claim
from ledger.rules.waterfall.later_money import with_later_money
from ledger.rules.waterfall.order import after_margin, through_the_layers
from ledger.rules.waterfall.past import Past
from ledger.rules.waterfall.purse import Purse
from ledger.rules.waterfall.run import Run
from ledger.rules.waterfall.today import Today


@dataclass(frozen=True)
class RoundResult:
    """Who bears what in one round, and why."""

    shares: list[Share]
    workings: list[Working]
    borrowed: dict[CurrencyCode, Decimal]  # the rates that its position lacked
    excluded: ByParty[int]  # by defaulter: the loss that was barred from the fund


@dataclass(slots=True)
class RoundsRun:
    """What running some rounds gives."""

    rounds: dict[str, RoundResult] = field(default_factory=dict)  # by the round's id
    net: ByParty[ByService[int]] = field(default_factory=dict)  # each default's loss after margin
    periods: ByService[tuple[InterimPeriod, ...]] = field(default_factory=dict)

    @property
    def shares(self) -> Iterator[Share]:
        return (share for result in self.rounds.values() for share in result.shares)


def run_rounds(
    state: State, rounds: Sequence[Round], start: int, cases: Mapping[Party, Case], today: Today | None = None
) -> RoundsRun:
    """Run `rounds[start:]` on the figures of `cases`, taking the rounds before as they stand."""
    past = Past(rounds[:start])
    today = today or Today.of(state)
    runner = Runner(state, today, rounds[:start], cases)
    with_rounds = replace(state, rounds={round.id: round for round in rounds})  # a new one too
    for round in rounds[start:]:
        position = with_later_money(with_rounds, round, today.position, past)
        past.add(round.position, runner.run(replace(round, position=position), past).shares)
    return runner.outcome


class Runner:
    """Carries each default's claims and the interim periods from one round to the next."""

    def __init__(self, state: State, today: Today, before: Iterable[Round], cases: Mapping[Party, Case]) -> None:
        self.outcome = RoundsRun()
        self._state = state
        self._today = today
        self._cases = cases
        self._defaults = state.defaults | {name: case.default for name, case in cases.items()}
        self._realised = [name for round in before for name in round.defaulters]
        self._claims: ByParty[list[Claim]] = {}
        self._relevant: ByService[ByParty[RelevantDefault]] = {
            scope: {default.defaulter: default for period in periods for default in period.defaults}
            for scope, periods in state.periods.items()
        }

    def run(self, round: Round, past: Past) -> RoundResult:
        order = [name for name in self._defaults if name in round.defaulters]
        self._realised += order
        run = self._start(round, past)
        for name in order:
            if name not in self._claims:
                self._apply_margin(run, name)
            self._bring(run, round, name)
        run.periods = self.outcome.periods = self._periods()
        excluded_before = {name: self._excluded(name) for name in order}
        through_the_layers(run, [self._claims[name] for name in order])
        excluded = {name: self._excluded(name) - excluded_before[name] for name in order}
        self.outcome.rounds[round.id] = RoundResult(run.shares, run.workings, run.rates.borrowed, excluded)
        return self.outcome.rounds[round.id]

    def _start(self, round: Round, past: Past) -> Run:
        position = round.position
        rulebook = self._state.editions[position.edition].rulebook
        return Run(
            revision=self._state.revision,
            rulebook=rulebook,
            latest=self._state.rulebook,
            position=position,
            today=self._today,
            recorded=round.shares,
            purse=Purse(position, past.drawn()),
            rates=Rates(position.rates, position.day, rulebook.rates, fallback=Rates.today(self._state)),
            past=past,
            defaults=self._defaults,
            in_default=self._in_default(round, rulebook),
            realised=self._realised,
            claims=self._claims,
        )

    def _in_default(self, round: Round, rulebook: Rulebook) -> ByParty[Party]:
        """A member whose default has ended without a loss was a survivor after all, unless a certificate is final."""
        named = round.position.defaulted | {self._defaults[name].party: name for name in round.defaulters}
        if rulebook.losses.increase == "certificate":
            return named
        return {party: name for party, name in named.items() if not self._defaults[name].is_withdrawn}

    def _apply_margin(self, run: Run, name: Party) -> None:
        """A loss after margin opens or extends a period, even one that the defaulter's contribution covers."""
        claims = self._claims[name] = after_margin(run, self._cases[name])
        self.outcome.net[name] = {claim.service: claim.open for claim in claims}
        if rules := run.rulebook.interim:
            day = self._defaults[name].day
            relevant = RelevantDefault(defaulter=name, declared=day, days=rules.days, max_days=rules.max_days)
            scopes = {claim.service if rules.per_service else "" for claim in claims if claim.open}
            for scope in sorted(scopes):
                self._relevant.setdefault(scope, {}).setdefault(name, relevant)
            for scope in () if keeps_its_period(run) else self._relevant.keys() - scopes:
                self._relevant[scope].pop(name, None)

    def _bring(self, run: Run, round: Round, name: Party) -> None:
        """Set what this round has to cover. An earlier certificate is not stretched to a later increase."""
        losses = self.outcome.net[name]
        if name in round.certified and run.rulebook.losses.increase == "certificate":
            losses = certified_loss(self._state, round, self._defaults[name], losses)
        margin = run.rulebook.margin_layer.name
        for claim in self._claims[name]:
            covered = sum(amount for layer, amount in claim.covered.items() if layer != margin)
            claim.open = max(0, losses[claim.service] - covered)

    def _periods(self) -> ByService[tuple[InterimPeriod, ...]]:
        realised = [name for name in self._defaults if name in self._realised]
        return {
            scope: periods_from(relevant[name] for name in realised if name in relevant)
            for scope, relevant in self._relevant.items()
        }

    def _excluded(self, name: Party) -> int:
        return sum(claim.excluded for claim in self._claims[name])


@revised
def keeps_its_period(rules: UnderRevision) -> bool:
    """Whether a default whose loss after margin proves to be nil still has an interim period."""
    return False
