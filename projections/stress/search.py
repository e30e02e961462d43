"""Running every case that could be shown, the most dangerous first, until none of the rest can change the answer."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter

from ledger.keys import ByService, Party, ServiceName
from ledger.rules.waterfall.what_if import WhatIf
from ledger.values import HOUSE
from projections.stress.cases import StressCase
from projections.stress.findings import Findings, Worst
from projections.stress.ladders import Height, Ladder
from projections.stress.limits import CaseLimit, CaseLimits, LimitsByService
from projections.stress.pooled import PooledLimits, pooled_fund
from projections.stress.running import CaseRunner


def findings_of(what_if: WhatIf, cases: Sequence[StressCase], top: int) -> Findings:
    """The same as running all the cases in their order, and so is any refusal."""
    with CaseRunner(what_if, top) as runner:
        if len(cases) <= top:
            runner.run(cases)
            return runner.findings
        limits = limits_for(what_if, cases)
        by_service: ByService[list[CaseLimit]] = {service: [] for service in limits.ladders}
        unlimited = []
        for case in cases:
            if (found := limits.of(case)) is None:
                unlimited.append(case)
                continue
            for service, limit in found.items():
                by_service[service].append(limit)
        runner.run(unlimited)
        taken: set[int] = set()
        for service, own in by_service.items():
            _follow(runner, taken, _for_the_list(runner.findings, service, own))
            _follow(runner, taken, _for_the_house(runner.findings, service, own, limits.ladders[service]))
            _follow(runner, taken, _for_the_parties(runner.findings, service, own, limits.ladders[service]))
        return runner.findings


def limits_for(what_if: WhatIf, cases: Sequence[StressCase]) -> CaseLimits:
    defaults = max(len(case.losses) for case in cases)
    services = sorted({service for case in cases for own in case.losses.values() for service in own})
    if fund := pooled_fund(what_if.state.rulebook):
        return PooledLimits(what_if, services, defaults, fund)
    return LimitsByService(what_if, services, defaults)


def _follow(runner: CaseRunner, taken: set[int], wanted: Iterable[StressCase]) -> None:
    """`wanted` looks at the findings as they grow. The more cases have been `taken`, the more are run at a time."""
    batch = []
    for case in wanted:
        if case.number not in taken:
            taken.add(case.number)
            batch.append(case)
            if len(batch) > len(taken) // 8:
                runner.run(batch)
                batch = []
    runner.run(batch)


def _for_the_list(findings: Findings, service: ServiceName, limits: Sequence[CaseLimit]) -> Iterator[StressCase]:
    """Those that could be among the deepest."""
    for limit in sorted(limits, key=attrgetter("depth"), reverse=True):
        if not findings.would_list(service, limit.depth):
            return
        yield limit.case


def _for_the_house(
    findings: Findings, service: ServiceName, limits: Sequence[CaseLimit], ladder: Ladder
) -> Iterator[StressCase]:
    """Those that could be its worst by what it bears below the ladder, which need not rise with the height."""

    def at_most(limit: CaseLimit) -> Worst:
        on_the_ladder = ladder.limit(HOUSE, limit.height) if limit.height else 0
        return Worst(limit.house + on_the_ladder, -limit.case.number, limit.case.name)

    for limit in sorted((limit for limit in limits if limit.house), key=at_most, reverse=True):
        if at_most(limit) <= findings.worst_of(service, HOUSE):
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
