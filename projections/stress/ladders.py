"""What each layer of a service can take, and from whom, measured by running losses without end through the waterfall.

A ladder gives upper limits only. They decide which cases need not be run, and none of them is ever shown.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ledger.keys import ByParty, LayerName, Party, ServiceName
from ledger.refusals import Refusal
from ledger.rulebook.concepts import Funded, Scope
from ledger.rulebook.layers import UNCOVERED, BaseLayer
from ledger.rulebook.schema import Rulebook
from ledger.rules.waterfall.rounds import RoundResult
from ledger.rules.waterfall.what_if import BOUNDLESS, OUTSIDER, OWN_LAYERS, WhatIf, outsiders

WHOLE = 2**128  # a rate is a multiple of one over this


class Height(NamedTuple):
    """How far a case can go: to `rung`, at `rate` of the weights there. No party's limit falls as the height rises."""

    rung: int
    rate: int


class Reach(NamedTuple):
    """A case goes no deeper than the layer at `depth`, and lays at most `amount` on that."""

    height: Height
    depth: int
    amount: int


@dataclass(frozen=True, slots=True)
class Rung:
    """One layer. Up to the rate `even` no party meets its cap, and so each bears that rate of its weight."""

    depth: int
    weights: ByParty[int]
    weight: int  # their sum
    even: int
    least: ByParty[int]  # what each party can give for one default alone
    room: int | None  # their sum, if the layer passes nothing on while it has any of that left
    most: ByParty[int]  # what each can give for all the defaults of a case


@dataclass(frozen=True)
class Ladder:
    """Layers that follow one another, and each split a loss pro rata."""

    rungs: list[Rung]
    rounding: int  # the most by which a party's shares in one layer can pass its exact part

    @property
    def parties(self) -> list[Party]:
        return sorted({party for rung in self.rungs for party in rung.most})

    def reach(self, loss: int, absent: Iterable[Party]) -> Reach | None:
        """Of a loss that comes to the first rung, if the `absent` give nothing. None if it may pass every rung."""
        for index, rung in enumerate(self.rungs):
            weight = rung.weight
            room = rung.room or 0
            for party in absent:
                weight -= rung.weights.get(party, 0)
                room -= rung.least.get(party, 0)
            covered = rung.even * weight // WHOLE if rung.room is None else room
            if loss <= covered:
                rate = -(-loss * WHOLE // weight) if weight else rung.even + 1
                return Reach(Height(index, rate), rung.depth, loss)
            loss -= covered
        return None

    def limit(self, party: Party, height: Height) -> int:
        """The most that the party can bear of a case at that height."""
        *passed, last = self.rungs[: height.rung + 1]
        most = last.most.get(party, 0)
        if height.rate <= last.even and party in last.weights:
            most = min(most, height.rate * last.weights[party] // WHOLE + self.rounding if last.weights[party] else 0)
        return most + sum(rung.most.get(party, 0) for rung in passed)


def measured(what_if: WhatIf, service: ServiceName, defaults: int, start: int) -> Ladder:
    """For cases of at most so many defaults, from the layer at `start` to the last that it can vouch for."""
    rulebook = what_if.state.rulebook
    # Each default's split rounds once, and once more for every other defaulter whose surplus runs out.
    rounding = defaults * (defaults + 1)
    count, result = _spent(what_if, service, defaults)
    bearing = {share.layer for share in result.shares}
    rungs: list[Rung] = []
    funds = 0
    for depth, layer in enumerate(rulebook.waterfall[start:count], start):
        if layer.name not in bearing and _stays_empty(layer):
            continue
        funds += layer.traits.is_fund  # a second one would be weighed by what the first has left
        if funds > 1 or not is_plain(rulebook, layer):
            return Ladder(rungs, rounding)
        rungs.append(rung_of(result, depth, layer, rounding))
    if count == len(rulebook.waterfall) and UNCOVERED in bearing:
        rungs.append(rung_of(result, count, None, rounding))
    return Ladder(rungs, rounding)


def _spent(what_if: WhatIf, service: ServiceName, defaults: int) -> tuple[int, RoundResult]:
    """How many layers can be run without a refusal, as for a cap that is not set, and all that those can give."""
    losses = {party: {service: BOUNDLESS} for party in outsiders(defaults)}
    for count in range(len(what_if.state.rulebook.waterfall), OWN_LAYERS, -1):
        try:
            return count, what_if.within(count).run(losses)
        except Refusal:
            continue
    return OWN_LAYERS, RoundResult([], [], {}, {})


def _stays_empty(layer: BaseLayer) -> bool:
    """Whether a layer that has nothing for an outsider's default takes nothing of a survivor for a member's either."""
    return layer.traits.is_guarantee or layer.traits.funded in (Funded.IN_ADVANCE, Funded.IN_LAST_RESORT)


def is_plain(rulebook: Rulebook, layer: BaseLayer) -> bool:
    """Whether what it bears depends only on the loss that reaches it in one service, and on who survives."""
    traits = layer.traits
    pool = traits.pool
    if layer.replenished or traits.attachment or pool.scope is not Scope.OWN_SERVICE:
        return False
    if traits.is_capital:
        return pool.capital in rulebook.tranches and not rulebook.tranches[pool.capital].currency
    if pool.earlier_defaulter_months is not None:  # one defaulter's own money may go to the other's loss
        return False
    return traits.is_guarantee or (traits.is_fund and (_is_used_up(layer) or not pool.defaulters_surplus))


def _is_used_up(layer: BaseLayer) -> bool:
    """Whether all of it goes before any of the next layer. Otherwise what one party cannot bear passes on."""
    traits = layer.traits
    allocation = traits.allocation
    return traits.is_capital or (traits.is_fund and (allocation.overflows_to_others or not allocation.at_declaration))


def rung_of(result: RoundResult, depth: int, layer: BaseLayer | None, rounding: int) -> Rung:
    """From a run of outsiders' losses without end. Without a layer, it is what stays uncovered."""
    name = layer.name if layer else UNCOVERED
    least = _borne(result, name, first_only=True)
    weights = least
    if layer and layer.traits.is_mutual:
        weights = next((working.weights for working in result.workings if working.step == name), {})
    rates = [(least.get(party, 0) - rounding) * WHOLE // weight for party, weight in weights.items() if weight]
    if layer and layer.traits.is_fund:
        rates.append(WHOLE)  # beyond that the weights are spent, though a haircut may leave room
    room = sum(least.values()) if layer is None or _is_used_up(layer) else None
    even = max(0, min(rates, default=0))
    return Rung(depth, weights, sum(weights.values()), even, least, room, _borne(result, name, first_only=False))


def _borne(result: RoundResult, layer: LayerName, *, first_only: bool) -> ByParty[int]:
    borne: Counter[Party] = Counter()
    for share in result.shares:
        if share.layer == layer and (share.defaulter == OUTSIDER or not first_only):
            borne[share.party] += share.amount
    return dict(borne)
