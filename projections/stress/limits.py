"""How far each case can go at most, known without sharing it out between the survivors."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple, Protocol

from ledger.keys import ByParty, ByService, Party, ServiceName
from ledger.refusals import Refusal
from ledger.rulebook.layers import UNCOVERED
from ledger.rulebook.schema import Rulebook
from ledger.rules.waterfall.what_if import OWN_LAYERS, WhatIf, outsiders
from projections.stress.cases import Losses, StressCase
from projections.stress.findings import CaseDepth
from projections.stress.ladders import Height, Ladder, is_plain, measured


class CaseLimit(NamedTuple):
    """One case in one service. It has no `height` if it ends below the ladder."""

    depth: CaseDepth
    height: Height | None
    house: int  # the most that the house bears below the ladder
    case: StressCase


class CaseLimits(Protocol):
    """A way of putting limits on cases."""

    ladders: ByService[Ladder]

    def of(self, case: StressCase) -> ByService[CaseLimit] | None:
        """For every service in which it has a loss. None if it has to be run, as has any case that may be refused."""


def below_the_ladder(case: StressCase, loss: int, house: int, start: int) -> CaseLimit:
    """For a loss that ends before the layer at `start`, in the house's money or else in the defaulters' own."""
    if house:
        return CaseLimit(CaseDepth(start - 1, house, loss, -case.number), None, house, case)
    return CaseLimit(CaseDepth(OWN_LAYERS - 1, loss, loss, -case.number), None, 0, case)


class LimitsByService:
    """Each service has a ladder of its own. The layers below it, which services may share, are really run."""

    def __init__(self, what_if: WhatIf, services: Sequence[ServiceName], defaults: int) -> None:
        self._start = OWN_LAYERS + _shared_tranches(what_if.state.rulebook)
        self.ladders = {service: measured(what_if, service, defaults, self._start) for service in services}
        self._own_money = what_if.within(OWN_LAYERS)
        self._first_layers = what_if.within(self._start)
        self._left: dict[tuple[object, ...], ByService[int] | None] = {}  # by a defaulter and its losses
        self._absent: ByParty[set[Party]] = defaultdict(set)  # who may give nothing if a member defaults
        for name, member in what_if.state.members.items():
            self._absent[name].add(name)
            if member.sponsor:
                self._absent[name].add(member.sponsor)
                self._absent[member.sponsor].add(name)

    def of(self, case: StressCase) -> ByService[CaseLimit] | None:
        """None if it may leave the ladder in any service, since it could then draw on the money of the others."""
        whole: ByService[int] = {}
        beyond: ByService[int] = {}
        absent: set[Party] = set()
        passing = []  # what each default has left for the tranches
        for party, losses in case.losses.items():
            if (own := self._beyond_own_money(party, losses)) is None:
                return None
            absent |= self._absent[party]
            passing.append(own)
            for service, amount in losses.items():
                whole[service] = whole.get(service, 0) + amount
                beyond[service] = beyond.get(service, 0) + own.get(service, 0)
        meets_tranches = self._start > OWN_LAYERS and any(beyond.values())
        if (left := self._beyond_tranches(passing) if meets_tranches else beyond) is None:
            return None
        limits: ByService[CaseLimit] = {}
        for service, loss in whole.items():
            house = beyond[service] - left[service]
            if not left[service]:
                limits[service] = below_the_ladder(case, loss, house, self._start)
            elif reach := self.ladders[service].reach(left[service], absent):
                depth = CaseDepth(reach.depth, reach.amount, loss, -case.number)
                limits[service] = CaseLimit(depth, reach.height, house, case)
            else:
                return None
        return limits

    def _beyond_own_money(self, party: Party, losses: ByService[int]) -> ByService[int] | None:
        """It is the same whoever else defaults, so it is run once. None if it is not, or if it is refused."""
        key = (party, *losses.items())
        if key not in self._left:
            shares_an_account = self._own_money.state.members[party].funder not in (party, "")
            self._left[key] = None if shares_an_account else _left_by(self._own_money, {party: losses})
        return self._left[key]

    def _beyond_tranches(self, losses: Sequence[ByService[int]]) -> ByService[int] | None:
        """Outsiders bring what the defaulters' own money has left, so that this is not run again for every case."""
        return _left_by(self._first_layers, dict(zip(outsiders(len(losses)), losses, strict=True)))


def _shared_tranches(rulebook: Rulebook) -> int:
    """How many tranches of the house, next after the defaulter's money, are run because no ladder can have them.

    A run can end after them only if one day's defaults meet them together, before any goes on to the next layer.
    """
    onward = rulebook.waterfall[OWN_LAYERS:]
    tranches = list(takewhile(lambda layer: layer.traits.is_capital and not layer.replenished, onward))
    are_plain = all(is_plain(rulebook, layer) for layer in tranches)
    are_met_together = any(layer.traits.allocation.same_day for layer in tranches)
    return len(tranches) if are_met_together and not are_plain else 0


def _left_by(what_if: WhatIf, losses: Losses) -> Counter[ServiceName] | None:
    """What a shortened waterfall leaves uncovered. None if it is refused."""
    try:
        shares = what_if.run(losses).shares
    except Refusal:
        return None
    left: Counter[ServiceName] = Counter()
    for share in shares:
        if share.layer == UNCOVERED:
            left[share.service] += share.amount
    return left
