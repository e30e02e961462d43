"""Running every case that could be shown, the most dangerous first, until none of the rest can change the answer."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter

from ledger.keys import Party, ServiceName
from ledger.rules.waterfall.what_if import WhatIf
from projections.stress.cases import StressCase
from projections.stress.findings import Findings
from projections.stress.ladders import Height, Ladder
from projections.stress.limits import CaseLimit, CaseLimits
from projections.stress.running import CaseRunner


def findings_of(what_if: WhatIf, cases: Sequence[StressCase], top: int) -> Findings:
    """The same as running all the cases in their order, and so is any refusal."""
    with CaseRunner(what_if, top) as runner:
        if len(cases) <= top:
            runner.run(cases)
            return runner.findings
        limits = CaseLimits(what_if, cases)
        runner.run(limits.unlimited)
        taken: set[int] = set()
        for service, own in limits.by_service.items():
            _follow(runner, taken, _for_the_list(runner.findings, service, own))
            _follow(runner, taken, _for_the_parties(runner.findings, service, own, limits.ladders[service]))
        return runner.findings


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
