"""How far each case can go at most, known without running it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ledger.keys import ByParty, ByService, Party, ServiceName
from ledger.refusals import Refusal
from ledger.rulebook.layers import UNCOVERED
from ledger.rules.waterfall.what_if import OWN_LAYERS, WhatIf
from projections.stress.cases import StressCase
from projections.stress.findings import CaseDepth
from projections.stress.ladders import Height, measured


class CaseLimit(NamedTuple):
    """One case in one service. It has no `height` if the defaulters' own money covers it."""

    depth: CaseDepth
    height: Height | None
    case: StressCase


class CaseLimits:
    """Each case is either in `by_service`, under every service in which it has a loss, or among the `unlimited`."""

    def __init__(self, what_if: WhatIf, cases: Sequence[StressCase]) -> None:
        defaults = max(len(case.losses) for case in cases)
        services = {service for case in cases for own in case.losses.values() for service in own}
        self.ladders = {service: measured(what_if, service, defaults) for service in sorted(services)}
        self.by_service: ByService[list[CaseLimit]] = {service: [] for service in self.ladders}
        self.unlimited: list[StressCase] = []
        self._own_money = what_if.within(OWN_LAYERS)
        self._left: dict[tuple[object, ...], ByService[int] | None] = {}  # by a defaulter and its losses
        self._absent: ByParty[set[Party]] = defaultdict(set)  # who may give nothing if a member defaults
        for name, member in what_if.state.members.items():
            self._absent[name].add(name)
            if member.sponsor:
                self._absent[name].add(member.sponsor)
                self._absent[member.sponsor].add(name)
        for case in cases:
            if (limits := self._limits(case)) is None:
                self.unlimited.append(case)
                continue
            for service, limit in limits.items():
                self.by_service[service].append(limit)

    def _limits(self, case: StressCase) -> ByService[CaseLimit] | None:
        """None if it may leave the ladder in any service, since it could then draw on the money of the others."""
        whole: ByService[int] = {}
        beyond: ByService[int] = {}
        absent: set[Party] = set()
        for party, losses in case.losses.items():
            if (left := self._beyond_own_money(party, losses)) is None:
                return None
            absent |= self._absent[party]
            for service, amount in losses.items():
                whole[service] = whole.get(service, 0) + amount
                beyond[service] = beyond.get(service, 0) + left.get(service, 0)
        limits: dict[ServiceName, CaseLimit] = {}
        for service, loss in whole.items():
            if not beyond[service]:
                limits[service] = CaseLimit(CaseDepth(OWN_LAYERS - 1, loss, loss, -case.number), None, case)
            elif reach := self.ladders[service].reach(beyond[service], absent):
                depth = CaseDepth(reach.depth, reach.amount, loss, -case.number)
                limits[service] = CaseLimit(depth, reach.height, case)
            else:
                return None
        return limits

    def _beyond_own_money(self, party: Party, losses: ByService[int]) -> ByService[int] | None:
        """It is the same whoever else defaults, so it is run once. None if it is not, or if it is refused."""
        key = (party, *losses.items())
        if key not in self._left:
            self._left[key] = self._run_alone(party, losses)
        return self._left[key]

    def _run_alone(self, party: Party, losses: ByService[int]) -> ByService[int] | None:
        if self._own_money.state.members[party].funder not in (party, ""):
            return None  # it shares its funder's account with others
        try:
            shares = self._own_money.run({party: losses}).shares
        except Refusal:
            return None
        return {share.service: share.amount for share in shares if share.layer == UNCOVERED}
