"""One round on its way through the layers. It reads a position and touches no state."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from ledger.events.working import Working
from ledger.money import pro_rata, show, spread
from ledger.rulebook.layers import BaseLayer
from ledger.rulebook.schema import Rulebook
from ledger.rules.rates import Rates
from ledger.rules.waterfall.claims import Claim, Cover
from ledger.rules.waterfall.start import Past, Start
from ledger.state.defaults import Default
from ledger.state.interim import PERIOD, Periods, defaulters_on
from ledger.state.position import Drawn, Stake
from ledger.state.rounds import Draw, Share
from ledger.values import CONTRIBUTION

L = TypeVar("L", bound=BaseLayer)
Draws = Mapping[str, tuple[Draw, ...]]  # by party


class Borne(NamedTuple):
    """What the parties bear of one claim in one step. A stress test reads only `amounts`, so `draws` waits."""

    defaulter: str
    service: str
    layer: str
    amounts: dict[str, int]
    draws: Callable[[], Draws] | None

    def shares(self) -> list[Share]:
        defaulter, service, layer, amounts, draws = self
        if draws is None:
            return [Share(defaulter, service, layer, party, amount) for party, amount in amounts.items() if amount]
        return [Share(defaulter, service, layer, party, amounts.get(party, 0), d) for party, d in draws().items()]


class Run:
    def __init__(
        self,
        rulebook: Rulebook,
        latest: Rulebook,
        start: Start,
        rates: Rates,
        defaults: Mapping[str, Default],
        past: Past,
        explain: bool,
    ) -> None:
        self.rulebook, self.start, self.rates, self.defaults, self.past = rulebook, start, rates, defaults, past
        self.position, self.stakes, self.explain = start.position, start.stakes, explain
        self.defaulted = set(self.position.defaulted)
        self.defaulters: list[str] = []
        self.latest = latest  # the edition now in force, for a parameter that was not yet set
        self.claims: Mapping[str, list[Claim]] = {}  # by defaulter, those that are covered too
        self.periods: Periods = {}
        self.free = dict(start.usable)
        self.fenced: Drawn = {}
        self.borne: list[Borne] = []
        self.working: list[Working] = []

    @property
    def shares(self) -> list[Share]:
        return [share for each in self.borne for share in each.shares()]

    def fill(self, periods: Periods) -> None:
        """Sort each account's money by rank, moved by any true-up of an earlier round."""
        self.periods = periods
        before, drawn = self.position.drawn, self.past.drawn[-1]
        fences = {
            service: {PERIOD + name for name in defaulters_on(periods, service, self.position.day)}
            | {self.position.windows.get(service, PERIOD)}
            for service in self.start.by_service
        }
        same = before is drawn or before == drawn
        trued_up = set() if same else {key for key in self.stakes if before.get(key) != drawn.get(key)}
        fenced = {key for own in fences.values() for fence in own for key in self.start.with_lot.get(fence, ())}
        for key in fenced | trued_up:
            stake, then, now = self.stakes[key], before.get(key, {}), drawn.get(key, {})
            if key not in trued_up and fences[stake.service].isdisjoint(stake.lots):
                continue
            moved = {fence: then.get(fence, 0) - now.get(fence, 0) for fence in {*then, *now}}
            room = max(0, stake.usable + sum(moved.values()))
            self.fenced[key] = {}
            for fence in sorted(fences[stake.service] & {*stake.lots, *moved}):
                self.fenced[key][fence] = lot = min(room, max(0, stake.lots.get(fence, 0) + moved.get(fence, 0)))
                room -= lot
            self.free[key] = room

    def earlier(self, layer: BaseLayer, since: int = 0) -> Iterable[Share]:
        """The layer's shares in earlier rounds, and in this one so far."""
        for shares in self.past.shares[since:]:
            yield from shares.get(layer.name, ())
        yield from (share for each in self.borne if each.layer == layer.name for share in each.shares())

    def available(self, key: str, layer: BaseLayer) -> int:
        return sum(self.fenced.get(key, {}).values()) if layer.replenished else self.free.get(key, 0)

    def take(self, key: str, amount: int, layer: BaseLayer) -> tuple[Draw, ...]:
        stake = self.stakes[key]
        if not layer.replenished:
            self.free[key] = max(0, self.free[key] - amount)
            return (Draw(stake.service, stake.tranche, "", amount),)
        lots = self.fenced[key]
        parts = pro_rata(amount, lots)
        for fence, part in parts.items():
            lots[fence] -= part
        return tuple(Draw(stake.service, stake.tranche, fence, part) for fence, part in parts.items())

    def bear(self, claim: Claim, layer: str, party: str, amount: int, draws: tuple[Draw, ...] = ()) -> None:
        if amount:
            self.bear_all(claim, layer, {party: amount}, lambda: {party: draws})

    def bear_all(
        self, claim: Claim, layer: str, amounts: Mapping[str, int], draws: Callable[[], Draws] | None = None
    ) -> None:
        total = sum(amounts.values())
        claim.open -= total
        claim.covered[layer] = claim.covered.get(layer, 0) + total
        self.borne.append(Borne(claim.defaulter, claim.service, layer, dict(amounts), draws))

    def survives(self, stake: Stake, default: Default) -> bool:
        return default.binds(stake.party, stake.liable_before) and stake.party not in self.defaulted

    def contributors(self, service: str, default: Default) -> list[Stake]:
        stakes = self.start.by_service.get(service, {}).values()
        return [stake for stake in stakes if stake.tranche == CONTRIBUTION and self.survives(stake, default)]

    def peers(self, claim: Claim) -> set[str]:
        """The defaults whose interim period the claim's default was declared in, itself included."""
        return defaulters_on(self.periods, claim.service, claim.case.default.day) | {claim.defaulter}

    def is_subsequent(self, claim: Claim) -> bool:
        order = list(self.defaults)
        return min(self.peers(claim), key=order.index) != claim.defaulter

    def need(self, claim: Claim, currency: str) -> int:
        """What is open, in another currency. Nothing is covered for nothing."""
        return max(1, self.rates.convert(claim.open, claim.currency, currency))

    def covers(self, taken: Mapping[int, int], claims: Sequence[Claim], currency: str) -> list[Cover]:
        """What amounts taken for the claims, by their index, come to in the claims' own currencies."""
        found = []
        for index, amount in sorted(taken.items()):
            claim = claims[index]
            whole = amount >= self.need(claim, currency)
            covered = claim.open if whole else min(claim.open, self.rates.convert(amount, currency, claim.currency))
            if covered:
                found.append(Cover(claim, amount, covered))
        return found

    def by_margin(self, pot: int, currency: str, claims: Sequence[Claim]) -> list[Cover]:
        """Split a defaulter's own money by margin requirement, any excess going to those still short."""
        claims = [claim for claim in claims if claim.open]
        if not pot or not claims:
            return []
        needs = {index: self.need(claim, currency) for index, claim in enumerate(claims)}
        weights = {
            index: self.rates.exact(claim.margin, claim.currency, currency) for index, claim in enumerate(claims)
        }
        return self.covers(spread(pot, weights, needs), claims, currency)

    def by_loss(self, pot: int, currency: str, claims: Sequence[Claim], *, markets: bool = False) -> list[Cover]:
        """Split a pot by remaining loss. With `markets`, services first share it by their requirements."""
        claims = [claim for claim in claims if claim.open]
        if pot <= 0 or not claims:
            return []
        needs = {index: self.need(claim, currency) for index, claim in enumerate(claims)}
        services: dict[str, dict[int, int]] = {}
        for index, claim in enumerate(claims):
            services.setdefault(claim.service, {})[index] = needs[index]
        if not markets or len(services) == 1:
            return self.covers(spread(pot, needs, needs), claims, currency)
        weights = {s: self.rates.exact(self.size(s), self.rulebook.services[s].currency, currency) for s in services}
        parts = spread(pot, weights, {service: sum(own.values()) for service, own in services.items()})
        taken = {
            i: amount for service, part in parts.items() for i, amount in pro_rata(part, services[service]).items()
        }
        return self.covers(taken, claims, currency)

    def size(self, service: str) -> int:
        return sum(s.required for s in self.start.by_service.get(service, {}).values() if s.tranche == CONTRIBUTION)

    def rivals(self, claims: Sequence[Claim], *, by: str) -> dict[str, str]:
        """For a working: the losses that compete for one pot, and their weights."""
        inputs = {}
        for claim in claims if self.explain and len(claims) > 1 else ():
            inputs[f"loss left: {claim.defaulter}, {claim.service}"] = show(claim.open, claim.currency)
            if by == "margin":
                inputs[f"margin requirement: {claim.service}"] = show(claim.margin, claim.currency)
            elif by == "markets":
                inputs[f"requirements: {claim.service}"] = show(self.size(claim.service), claim.currency)
        return inputs

    def note(self, layer: BaseLayer, claim: Claim, method: str, inputs: Mapping[str, str], **figures: Any) -> None:
        """Keep the working of a step. Call it before the claim is borne, so that it shows the loss that arrived."""
        if self.explain:
            figures.setdefault("currency", claim.currency)
            arrived = {"loss reaching this layer": show(claim.open, claim.currency)}
            self.working.append(
                Working(
                    subject="share",
                    step=layer.name,
                    clause=layer.clause,
                    service=claim.service,
                    defaulter=claim.defaulter,
                    method=method,
                    inputs={**arrived, **inputs, **self.rates.noted()},
                    **figures,
                )
            )

    def pay_from(self, key: str, layer: BaseLayer, covers: list[Cover], method: str, inputs: Mapping[str, str]) -> None:
        """Cover claims from one account."""
        for claim, taken, covered in covers:
            stake = self.stakes[key]
            converted = {"taken": show(taken, stake.currency)} if stake.currency != claim.currency else {}
            self.note(layer, claim, method, {**inputs, **converted}, results={stake.party: covered})
            self.bear(claim, layer.name, stake.party, covered, self.take(key, taken, layer))


Step = Callable[[Run, L, list[Claim]], None]
STEPS: dict[type[BaseLayer], Step[Any]] = {}


def applies(kind: type[L]) -> Callable[[Step[L]], Step[L]]:
    """Declare how a kind of layer covers claims: those of one default, or of one day's if the layer shares so."""

    def register(step: Step[L]) -> Step[L]:
        STEPS[kind] = step
        return step

    return register
