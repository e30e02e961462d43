"""Running every case that could be shown, the most dangerous first, until none of the rest can change the answer."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from operator import attrgetter

from ledger.keys import Party, ServiceName
from ledger.rules.waterfall.what_if import WhatIf
from projections.stress.cases import StressCase
from projections.stress.findings import Findings, run_cases
from projections.stress.ladders import Height, Ladder
from projections.stress.limits import CaseLimit, CaseLimits


def findings_of(what_if: WhatIf, cases: Sequence[StressCase], top: int) -> Findings:
    """The same as running all the cases in their order, and so is any refusal."""
    search = _Search(what_if, top)
    if len(cases) <= top:
        search.run(cases)
        return search.findings
    limits = CaseLimits(what_if, cases)
    search.run(limits.unlimited)
    for service, own in limits.by_service.items():
        search.follow(_for_the_list(search.findings, service, own))
        search.follow(_for_the_parties(search.findings, service, own, limits.ladders[service]))
    return search.findings


class _Search:
    def __init__(self, what_if: WhatIf, top: int) -> None:
        self.findings = Findings(top)
        self._what_if = what_if
        self._taken: set[int] = set()

    def run(self, cases: Sequence[StressCase]) -> None:
        self.findings.absorb(run_cases(self._what_if, self.findings.top, cases))

    def follow(self, wanted: Iterable[StressCase]) -> None:
        """`wanted` looks at the findings as they grow. The more cases it has asked for, the more are run at a time."""
        fresh = filter(self._take, wanted)
        while batch := list(islice(fresh, 1 + len(self._taken) // 16)):
            self.run(batch)

    def _take(self, case: StressCase) -> bool:
        is_new = case.number not in self._taken
        self._taken.add(case.number)
        return is_new


def _for_the_list(findings: Findings, service: ServiceName, limits: Sequence[CaseLimit]) -> Iterator[StressCase]:
    """Those that could be among the deepest."""
    for limit in sorted(limits, key=attrgetter("depth"), reverse=True):
        if not findings.would_list(service, limit.depth):
            return
        yield limit.case


def _for_the_parties(
    findings: Findings, service: ServiceName, limits: Sequence[CaseLimit], ladder: Ladder
) -> Iterator[StressCase]:
    """Those that could be some party's worst."""
    ranked = sorted((limit for limit in limits if limit.height), key=attrgetter("height"), reverse=True)
    heights = [limit.height for limit in ranked if limit.height]
    cases = [limit.case for limit in ranked]
    for party in ladder.parties:
        for height, case in zip(heights, cases, strict=True):
            if ladder.limit(party, height) <= findings.worst_of(service, party).amount:
                break
            if party not in case.losses:
                yield case
        equals = _could_equal(ladder, heights, party, findings.worst_of(service, party).amount)
        yield from _coming_first(findings, service, party, cases[:equals])


def _could_equal(ladder: Ladder, heights: Sequence[Height], party: Party, amount: int) -> int:
    """At how many of the falling heights the party could bear as much."""
    return bisect_left(heights, True, key=lambda height: ladder.limit(party, height) < amount) if amount else 0


def _coming_first(
    findings: Findings, service: ServiceName, party: Party, cases: Sequence[StressCase]
) -> Iterator[StressCase]:
    """Of cases that could cost the party as much as its worst, those that would be shown in its place."""
    shown = -findings.worst_of(service, party).precedence
    for case in sorted((case for case in cases if case.number < shown), key=attrgetter("number")):
        if case.number >= -findings.worst_of(service, party).precedence:
            return
        if party not in case.losses:
            yield case
