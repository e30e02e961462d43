"""The cases of a stress test: who defaults together, and with what losses."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from ledger.derived.parties import Affiliates
from ledger.keys import ByParty, ByService

Scenarios = ByService[dict[str, ByParty[int]]]  # by the scenario's name: each member's loss beyond margin
Losses = ByParty[ByService[int]]  # the defaulters, in the order declared


class StressCase(NamedTuple):
    """Of two cases that are equally bad, the one with the lower `number` is shown."""

    number: int
    name: str
    losses: Losses


def whole_scenarios(scenarios: Scenarios, groups: Sequence[Affiliates]) -> Iterator[StressCase]:
    """In each scenario, all who lose default at once, and their groups with them."""
    for number, name in enumerate(dict.fromkeys(name for own in scenarios.values() for name in own)):
        losses: Losses = {}
        for service, own in scenarios.items():
            for member, amount in own.get(name, {}).items():
                if amount:
                    losses.setdefault(member, {})[service] = amount
        yield StressCase(number, name, _with_affiliates(losses, groups))


def pairs(scenarios: Scenarios, groups: Sequence[Affiliates]) -> Iterator[StressCase]:
    """Every two members or groups, each service taken in the scenario in which they lose most together."""
    exposed = {member for own in scenarios.values() for losses in own.values() for member in losses}
    candidates = {group: str(group) for group in groups if exposed.intersection(group.members)}
    by_service = {service: _ScenarioTable(own.values(), candidates) for service, own in scenarios.items()}
    for number, pair in enumerate(combinations(candidates, min(2, len(candidates)))):
        members = [member for group in pair for member in group.members]
        losses: Losses = {}
        for service, table in by_service.items():
            worst = table.worst_for(pair)
            for member in members:
                if amount := worst.get(member):
                    losses.setdefault(member, {})[service] = amount
        if len(losses) < len(members):
            losses = _with_affiliates(losses, pair)
        yield StressCase(number, " + ".join([candidates[group] for group in pair]), losses)


class _ScenarioTable:
    """One service's scenarios, with what each group loses in each, added up once for all the pairs that it is in."""

    def __init__(self, scenarios: Iterable[ByParty[int]], groups: Iterable[Affiliates]) -> None:
        self._scenarios = list(scenarios)
        self._lost = {group: [group.sum_of(losses) for losses in self._scenarios] for group in groups}

    def worst_for(self, groups: Sequence[Affiliates]) -> ByParty[int]:
        """The first of the scenarios in which they lose most together."""
        if len(self._scenarios) == 1:
            return self._scenarios[0]
        together = list(map(sum, zip(*(self._lost[group] for group in groups), strict=True)))
        return self._scenarios[together.index(max(together))]


def _with_affiliates(losses: Losses, groups: Iterable[Affiliates]) -> Losses:
    """A member that loses nothing still defaults with its group, so it cannot be called on as a survivor."""
    fallen = [member for group in groups if not losses.keys().isdisjoint(group.members) for member in group.members]
    return losses | {member: {} for member in fallen if member not in losses}
