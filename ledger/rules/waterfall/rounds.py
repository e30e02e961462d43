"""Running rounds one after another, each from its own position and under the rulebook of its day."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from ledger.derived.demands import called
from ledger.derived.interim import defaulters_on, periods_from
from ledger.events.defaults import InterimPeriod, RelevantDefault
from ledger.events.working import Working
from ledger.keys import ByParty, ByService, CurrencyCode, Party, ServiceName, period_fence
from ledger.records.defaults import Default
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
    for round in rounds[start:]:
        position = with_later_money(state, round, today.position, past.drawn())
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
            _bring(run, round, self._claims[name], self.outcome.net[name])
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
            for scope in self._relevant.keys() - scopes:
                if not period_stands(self._state, self._defaults[name], scope):
                    self._relevant[scope].pop(name, None)

    def _periods(self) -> ByService[tuple[InterimPeriod, ...]]:
        realised = [name for name in self._defaults if name in self._realised]
        return {
            scope: periods_from(relevant[name] for name in realised if name in relevant)
            for scope, relevant in self._relevant.items()
        }

    def _excluded(self, name: Party) -> int:
        return sum(claim.excluded for claim in self._claims[name])


@revised
def period_stands(state: State, default: Default, scope: ServiceName) -> bool:
    """A loss that proves to be nil opened no period, unless members have been called or have paid within it."""
    peers = defaulters_on(state.periods, scope, default.day)
    fences = {period_fence(name) for name in peers}
    accounts = (account for account in state.accounts.values() if scope in ("", account.service))
    has_calls = any(scope in ("", service) for name in peers for service in state.defaults[name].requests)
    return has_calls or any(called(state, each, peers) or fences & each.lots.keys() for each in accounts)


def _bring(run: Run, round: Round, claims: list[Claim], net: ByService[int]) -> None:
    """Set what this round has to cover. An earlier certificate is not stretched to a later increase."""
    margin = run.rulebook.margin_layer.name
    for claim in claims:
        loss = net[claim.service]
        if claim.defaulter in round.certified and run.rulebook.losses.increase == "certificate":
            loss = min(loss, certified_loss(run, round, claim.default, claim.service))
        claim.open = max(0, loss - sum(amount for layer, amount in claim.covered.items() if layer != margin))


@revised
def certified_loss(rules: UnderRevision, round: Round, default: Default, service: ServiceName) -> int:
    """The most that a round's certificate covers. If less is excluded now, the fund still bears no more under it."""
    whole = round.certified[default.defaulter].get(service, 0)
    eligible = round.eligible[default.defaulter].get(service, 0)
    return min(whole, eligible + default.losses[service].excluded)
