"""Trying mutants against the tests, each in a fork of one warm pytest process.

A first run notes which lines each test reaches, and keeps each decision that reaches the rules. Deciding is pure, so
a mutant first takes those decisions again, and only a test in which one comes out differently has to be run.
"""

import gc
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from pathlib import Path
from typing import Any

import pytest
from _pytest.runner import runtestprotocol

from ledger.receipts import results
from ledger.refusals import Refusal
from ledger.rulebook.layers import BaseLayer
from ledger.rules import deciding
from ledger.topics import REVISIONS, RULES, import_topics
from scripts.mutation.mutants import Mutant

Lines = set[tuple[str, int]]
EVERYWHERE = "money.py"  # every decision reaches it, so they are not kept for its sake


class Verdict(IntEnum):
    KILLED = 10
    UNREACHED = 11  # no test runs the line
    SAME = 12  # every decision comes out as before
    WORKING = 13  # only the working that `explain` shows differs
    UNNOTICED = 14  # a result differs, and no test looks at it


@dataclass
class Test:
    item: pytest.Item
    seconds: float = 0
    lines: Lines = field(default_factory=set)  # reached outside the decisions that are kept
    decisions: list[tuple[Lines, Callable[..., Any], tuple[Any, ...], Any]] = field(default_factory=list)

    def limit_time(self) -> None:
        """In processor time, so that a busy machine kills nothing. What takes longer is an endless loop."""
        signal.setitimer(signal.ITIMER_PROF, 1 + 3 * self.seconds)


def outcome(rule: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    try:
        return list(rule(*arguments))
    except Refusal as refusal:
        return str(refusal)


class Trial:
    """A pytest plugin that takes the place of its main loop."""

    def __init__(self, mutants: list[Mutant], report: Callable[[Mutant, Verdict], None]) -> None:
        self.mutants = mutants
        self.report = report
        self.files = {str(mutant.file.resolve()) for mutant in mutants}
        self.reached: Lines = set()
        self.in_fork = False

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed or not session.items:
            pytest.exit("the tests cannot be collected", 2)
        import_topics(RULES)  # a rule must be there before it can be watched or changed
        import_topics(REVISIONS)
        tests = sorted(map(self._first_run, session.items), key=lambda test: test.seconds)
        gc.freeze()
        if self._forked(self._control, tests) != Verdict.SAME:
            pytest.exit("without any mutant, a test fails when run again, so no kill could be believed", 2)
        for mutant in self.mutants:
            self.report(mutant, self._forked(self._try, mutant, tests))
        return True

    def _forked(self, work: Callable[..., Verdict], *arguments: Any) -> Verdict:
        if not (child := os.fork()):
            try:
                self.in_fork = True
                os._exit(work(*arguments))
            finally:
                sys.excepthook(*sys.exc_info())
                os._exit(1)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        return Verdict.KILLED if status == -signal.SIGPROF else Verdict(status)

    def _control(self, tests: list[Test]) -> Verdict:
        for test in tests:
            test.limit_time()
            runtestprotocol(test.item, log=False)
        signal.setitimer(signal.ITIMER_PROF, 0)
        return max((_compare(*d[1:]) for test in tests for d in test.decisions), default=Verdict.SAME)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, call: pytest.CallInfo[None]) -> None:
        if self.in_fork and call.excinfo:
            os._exit(Verdict.KILLED)

    def _first_run(self, item: pytest.Item) -> Test:
        test = Test(item)
        started = time.process_time()
        with self._watching(test):
            reports = runtestprotocol(item, log=False)
        for report in (report for report in reports if not report.passed):
            pytest.exit(f"{item.nodeid} fails without any mutant:\n{report.longrepr}", 2)
        test.seconds = time.process_time() - started
        return test

    @contextmanager
    def _watching(self, test: Test) -> Iterator[None]:
        def line(frame: Any, event: str, argument: Any) -> Any:
            self.reached.add((frame.f_code.co_filename, frame.f_lineno))
            return line

        def keeping(rule: Callable[..., Any]) -> Callable[..., Any]:
            def decide(*arguments: Any) -> Any:
                outer = self.reached
                self.reached = set()
                decided = outcome(rule, arguments)
                lines = self.reached
                self.reached = outer
                if all(Path(file).name == EVERYWHERE for file, _ in lines):
                    outer |= lines
                elif not any((lines, decided) == (kept[0], kept[3]) for kept in test.decisions):
                    test.decisions.append((lines, rule, pickle.loads(pickle.dumps(arguments)), decided))
                if isinstance(decided, str):
                    self.reached = set()
                    try:
                        return list(rule(*arguments))  # raises the refusal
                    finally:
                        self.reached = outer
                return decided

            return decide

        rules = dict(deciding._RULES)
        self.reached = test.lines
        deciding._RULES.update({kind: keeping(rule) for kind, rule in rules.items()})
        sys.settrace(lambda frame, *_: line if frame.f_code.co_filename in self.files else None)
        try:
            yield
        finally:
            sys.settrace(None)
            deciding._RULES.update(rules)

    def _try(self, mutant: Mutant, tests: list[Test]) -> Verdict:
        file = str(mutant.file.resolve())
        lines = {(file, number) for number in mutant.lines}
        mutant.apply()
        if changes_traits := mutant.owners[-1].name == BaseLayer.compiled.__name__:
            _forget_traits()
        verdict = Verdict.UNREACHED
        for test in tests:
            test.limit_time()
            found = max((_compare(*d[1:]) for d in test.decisions if d[0] & lines), default=Verdict.UNREACHED)
            outside = changes_traits or not test.lines.isdisjoint(lines)
            if outside or found == Verdict.UNNOTICED or (found == Verdict.WORKING and "explain" in test.item.nodeid):
                runtestprotocol(test.item, log=False)
            verdict = max(verdict, found, Verdict.SAME if outside else found)
        return verdict


def _forget_traits() -> None:
    """Tests share their rulebooks, whose layers have kept the traits that they compiled without the mutant."""
    fresh = cached_property(lambda layer: layer.compiled())
    fresh.__set_name__(BaseLayer, "fresh_traits")
    BaseLayer.traits = property(fresh.__get__)  # unlike a cached one, it comes before what a layer has kept


def _compare(rule: Callable[..., Any], arguments: tuple[Any, ...], before: Any) -> Verdict:
    try:
        now = outcome(rule, arguments)
    except Exception:
        return Verdict.UNNOTICED
    if now == before:
        return Verdict.SAME
    both_decided = isinstance(now, list) and isinstance(before, list)
    return Verdict.WORKING if both_decided and results(now) == results(before) else Verdict.UNNOTICED
