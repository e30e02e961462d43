"""One round on its way through the layers: what a layer may ask, and how it records what it covers."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ledger.derived.interim import Periods, defaulters_on
from ledger.events.working import Figure, Working
from ledger.keys import AccountKey, ByParty, Fence, LayerName, Party, ServiceName, period_fence
from ledger.records.defaults import Default
from ledger.records.positions import Position, Stake
from ledger.records.rounds import Draw, Share, ShareKey, drawn_by
from ledger.revising import revised
from ledger.rulebook.layers import BaseLayer
from ledger.rulebook.schema import Rulebook
from ledger.rules.rates import Rates
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.past import Past
from ledger.rules.waterfall.purse import Purse
from ledger.rules.waterfall.today import Today
from ledger.values import CONTRIBUTION
from ledger.workings import figures

L = TypeVar("L", bound=BaseLayer)


@dataclass(kw_only=True)
class Run:
    """One round on its way through the layers: all that a layer may read, and the shares and workings so far."""

    revision: int
    rulebook: Rulebook  # the edition of the round's day
    latest: Rulebook  # the edition now in force, for a parameter that was not yet set then
    position: Position
    today: Today
    recorded: Sequence[Share]  # the round's shares as the book has them
    purse: Purse
    rates: Rates
    past: Past
    defaults: Mapping[Party, Default]  # all of them, in the order declared
    in_default: ByParty[Party]  # when the round was opened: the default behind each party's accounts
    realised: list[Party]  # the defaults of this round and of those before it
    claims: Mapping[Party, list[Claim]]  # of the defaults that are being run, covered or not
    periods: Periods = field(default_factory=dict)  # known once margin has been applied
    shares: list[Share] = field(default_factory=list)
    workings: list[Working] = field(default_factory=list)

    def room(self, key: AccountKey, layer: BaseLayer, claims: Sequence[Claim]) -> int:
        """The most that a survivor's account can give in a layer for these claims."""
        room = self.purse.realisable(key, layer)
        ceiling = ceiling_of(self, key, layer, claims)
        return room if ceiling is None else min(room, ceiling)

    def earlier(self, layer: BaseLayer, since: int = 0) -> Iterator[Share]:
        """The layer's shares in earlier rounds, from the round `since`, and in this one so far."""
        yield from self.past.shares_in(layer.name, since)
        yield from (share for share in self.shares if share.layer == layer.name)

    def survives(self, stake: Stake, default: Default) -> bool:
        return stake.party not in self.in_default and default.binds(stake.party, stake.liable_before)

    def has_gone(self, key: AccountKey) -> bool:
        """Whether a leaver has been repaid, or has come to be overdue since the round was opened (Nasdaq 1.9A.20)."""
        stake = self.today.position.stakes[key]
        return stake.is_released or (stake.is_overdue and not self.position.stakes[key].is_overdue)

    def contributions(self, service: ServiceName) -> list[Stake]:
        stakes = self.position.stakes.values()
        return [stake for stake in stakes if stake.service == service and stake.tranche == CONTRIBUTION]

    def requirements(self, claim: Claim) -> ByParty[int]:
        """Those of the survivors in the claim's service."""
        stakes = self.contributions(claim.service)
        return {stake.party: stake.required for stake in stakes if self.survives(stake, claim.default)}

    def peers(self, claim: Claim) -> set[Party]:
        """The defaults whose interim period the claim's default was declared in, itself included."""
        return defaulters_on(self.periods, claim.service, claim.default.day) | {claim.defaulter}

    def is_subsequent(self, claim: Claim) -> bool:
        """Whether its default was declared in the interim period of an earlier one."""
        order = list(self.defaults)
        return min(self.peers(claim), key=order.index) != claim.defaulter

    def bear(self, claim: Claim, layer: LayerName, party: Party, amount: int, draws: Iterable[Draw] = ()) -> None:
        share = Share(claim.defaulter, claim.service, layer, party, amount, tuple(draws))
        if not share.is_nothing:
            claim.open -= amount
            claim.covered[layer] = claim.covered.get(layer, 0) + amount
            self.shares.append(share)

    def bear_all(self, claim: Claim, layer: LayerName, amounts: Mapping[Party, int]) -> None:
        """For shares that come from no account."""
        for party, amount in amounts.items():
            self.bear(claim, layer, party, amount)

    def note(self, layer: BaseLayer, claim: Claim, method: str, inputs: Iterable[Figure] = (), **split: Any) -> None:
        """Keep the working of a step. Call it before the claim is borne, so that it shows the loss that arrived.

        `split` holds further fields of the working.
        """
        split.setdefault("currency", claim.currency)
        arrived = figures.LOSS_REACHING_LAYER(claim.open, claim.currency)
        working = Working(
            key=method,
            subject="share",
            step=layer.name,
            clause=layer.clause,
            service=claim.service,
            defaulter=claim.defaulter,
            inputs=(arrived, *inputs, *self.rates.noted()),
            **split,
        )
        self.workings.append(working)


LayerRule = Callable[[Run, L, list[Claim]], None]
_RULES: dict[type[BaseLayer], LayerRule[Any]] = {}


def applies(kind: type[L]) -> Callable[[LayerRule[L]], LayerRule[L]]:
    """Declare how a kind of layer covers claims: those of one default, or of one day's if the layer shares so."""

    def register(rule: LayerRule[L]) -> LayerRule[L]:
        _RULES[kind] = rule
        return rule

    return register


def apply_layer(run: Run, layer: BaseLayer, claims: Iterable[Claim]) -> None:
    reaching = [claim for claim in claims if claim.open and (not layer.replenished or may_use(run, layer, claim))]
    if reaching:
        default = reaching[0].default
        run.purse.rank({service: _fences(run, layer, default, service) for service in ("", *run.rulebook.services)})
        run.rates.forget()
        _RULES[type(layer)](run, layer, reaching)


@revised
def may_use(run: Run, layer: BaseLayer, claim: Claim) -> bool:
    """Replenished money serves only a subsequent default; but what a defaulter replenished serves it in any service."""
    return layer.traits.is_own_contribution or run.is_subsequent(claim)


@revised
def fencing_defaults(run: Run, layer: BaseLayer, default: Default, service: ServiceName) -> set[Party]:
    """The defaults whose replenishments rank last for this one: those of its period, however late it is realised.

    The defaulter's own regains its rank as soon as the period has ended, with any extension by later defaults.
    """
    if layer.traits.is_own_contribution:
        today = run.today.position.day
        return defaulters_on(run.periods, service, today) | defaulters_on(run.today.periods, service, today)
    return {
        *defaulters_on(run.periods, service, default.day),
        *defaulters_on(run.today.periods, service, default.day),  # with those that the run has not reached yet
        *defaulters_on(run.periods, service, run.position.day),
    }


@revised
def ceiling_of(run: Run, key: AccountKey, layer: BaseLayer, claims: Sequence[Claim]) -> int | None:
    """A leaver that has gone bears no more than it does already, and what a fall has put back since its repayment."""
    if not run.has_gone(key):
        return None
    stake = run.today.position.stakes[key]
    put_back = stake.usable if stake.is_released else 0
    own = {ShareKey(claim.defaulter, claim.service, layer.name, stake.party) for claim in claims}
    return put_back + sum(drawn_by(share for share in run.recorded if share.key in own).get(key, {}).values())


def _fences(run: Run, layer: BaseLayer, default: Default, service: ServiceName) -> list[Fence]:
    fences = {period_fence(name) for name in fencing_defaults(run, layer, default, service)}
    if service in run.position.windows:
        fences.add(run.position.windows[service])
    return sorted(fences)
