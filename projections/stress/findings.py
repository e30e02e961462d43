"""What the cases that have been run show. It is the same in whatever order they are run."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from heapq import heappush, heappushpop
from typing import NamedTuple, Self

from ledger.keys import ByLayer, ByParty, ByService, LayerName, Party, ServiceName
from ledger.rulebook.layers import UNCOVERED
from ledger.rules.waterfall.what_if import WhatIf
from projections.stress.cases import StressCase


class CaseDepth(NamedTuple):
    """How far a case goes in one service. The greater of two is listed first.

    `depth` counts layers from the first, and `amount` is what the deepest of them bears.
    """

    depth: int
    amount: int
    loss: int
    precedence: int  # the case's number, negated
    case: str = ""
    layer: LayerName = ""


class Worst(NamedTuple):
    """What a case costs one party in one service. The greater of two is shown."""

    amount: int
    precedence: int
    case: str


_NOTHING = Worst(0, 0, "")


@dataclass(slots=True)
class Findings:
    """For each service, the `top` deepest cases, as a heap, and the worst case of each party that survives it."""

    top: int
    deepest: ByService[list[CaseDepth]] = field(default_factory=dict)
    worst: ByService[ByParty[Worst]] = field(default_factory=dict)

    def would_list(self, service: ServiceName, case: CaseDepth) -> bool:
        listed = self.deepest.get(service, [])
        return len(listed) < self.top or case > listed[0]

    def worst_of(self, service: ServiceName, party: Party) -> Worst:
        return self.worst.get(service, {}).get(party, _NOTHING)

    def add(self, service: ServiceName, cases: Iterable[CaseDepth], costs: ByParty[Worst]) -> None:
        listed = self.deepest.setdefault(service, [])
        for case in cases:
            (heappush if len(listed) < self.top else heappushpop)(listed, case)
        worst = self.worst.setdefault(service, {})
        worst |= {party: cost for party, cost in costs.items() if cost > worst.get(party, _NOTHING)}

    def absorb(self, other: Self) -> None:
        for service, cases in other.deepest.items():
            self.add(service, cases, other.worst[service])


def run_cases(what_if: WhatIf, top: int, cases: Iterable[StressCase]) -> Findings:
    """Every figure that a stress test shows comes from here."""
    layers = [*(layer.name for layer in what_if.state.rulebook.waterfall), UNCOVERED]
    findings = Findings(top)
    for case in cases:
        by_layer: ByService[ByLayer[int]] = defaultdict(lambda: defaultdict(int))
        by_party: ByService[ByParty[int]] = defaultdict(lambda: defaultdict(int))
        for share in what_if.run(case.losses).shares:
            if share.amount:
                by_layer[share.service][share.layer] += share.amount
                by_party[share.service][share.party] += share.amount
        for service, amounts in by_layer.items():
            layer = max(amounts, key=layers.index)
            loss = sum(amounts.values())
            depth = CaseDepth(layers.index(layer), amounts[layer], loss, -case.number, case.name, layer)
            costs = {
                party: Worst(amount, -case.number, case.name)
                for party, amount in by_party[service].items()
                if party not in case.losses and amount >= findings.worst_of(service, party).amount
            }
            findings.add(service, [depth], costs)
    return findings
