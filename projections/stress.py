"""Many hypothetical defaults through the real waterfall, keeping the worst of each kind."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from ledger.derived.parties import Affiliates
from ledger.keys import ByService, Party
from ledger.rulebook.layers import UNCOVERED
from ledger.rules.waterfall.what_if import WhatIf

Scenarios = dict[str, dict[str, dict[str, int]]]  # by service, scenario and member: the loss beyond margin
Losses = dict[str, dict[str, int]]  # by member and service


class CaseDepth(NamedTuple):
    """`depth` counts layers from the first, and `amount` is what the deepest of them bears."""

    depth: int
    amount: int
    loss: int
    case: str
    layer: str


class Worst(NamedTuple):
    amount: int
    case: str


_NOTHING = Worst(0, "")


@dataclass(slots=True)
class Findings:
    cases: int = 0
    outcomes: dict[str, list[CaseDepth]] = field(default_factory=dict)  # by service
    worst: dict[str, dict[str, Worst]] = field(default_factory=dict)  # by service and surviving party


def together(scenarios: Scenarios, groups: Sequence[Affiliates]) -> Iterator[tuple[str, Losses]]:
    """In each scenario, all who lose default at once, and their groups with them."""
    for name in dict.fromkeys(name for own in scenarios.values() for name in own):
        losses: Losses = {}
        for service, own in scenarios.items():
            for member, amount in own.get(name, {}).items():
                if amount:
                    losses.setdefault(member, {})[service] = amount
        yield name, _with_affiliates(losses, groups)


def pairs(scenarios: Scenarios, groups: Sequence[Affiliates]) -> Iterator[tuple[str, Losses]]:
    """Every two members or groups, each service taken in the scenario in which they lose most together."""
    exposed = {member for own in scenarios.values() for losses in own.values() for member in losses}
    candidates = [group for group in groups if exposed.intersection(group.members)]
    for pair in combinations(candidates, min(2, len(candidates))):
        members = [member for group in pair for member in group.members]
        losses: Losses = {}
        for service, own in scenarios.items():
            worst = max(own.values(), key=lambda each: sum(each.get(member, 0) for member in members))
            for member in members:
                if amount := worst.get(member):
                    losses.setdefault(member, {})[service] = amount
        yield " + ".join(map(str, pair)), _with_affiliates(losses, pair)


def _with_affiliates(losses: Losses, groups: Iterable[Affiliates]) -> Losses:
    """A member that loses nothing still defaults with its group, so it cannot be called on as a survivor."""
    fallen = [member for group in groups if not losses.keys().isdisjoint(group.members) for member in group.members]
    return losses | {member: {} for member in fallen if member not in losses}


def run_all(what_if: WhatIf, cases: Iterable[tuple[str, Mapping[str, Mapping[str, int]]]]) -> Findings:
    layers = [*(layer.name for layer in what_if.state.rulebook.waterfall), UNCOVERED]
    depths = {name: depth for depth, name in enumerate(layers)}
    findings = Findings()
    for case, losses in cases:
        findings.cases += 1
        borne: ByService[Counter[Party]] = defaultdict(Counter)
        reached: ByService[list[int]] = defaultdict(lambda: [0] * len(layers))
        for share in (share for share in what_if.run(losses).shares if share.amount):
            reached[share.service][depths[share.layer]] += share.amount
            borne[share.service][share.party] += share.amount
        for service, amounts in reached.items():
            depth = max(depth for depth, amount in enumerate(amounts) if amount)
            findings.outcomes.setdefault(service, []).append(
                CaseDepth(depth, amounts[depth], sum(amounts), case, layers[depth])
            )
            worst = findings.worst.setdefault(service, {})
            for party, amount in borne[service].items():
                if amount > worst.get(party, _NOTHING).amount and party not in losses:
                    worst[party] = Worst(amount, case)
    return findings
