"""The report of a drill: who did what, and how long each step took in real time."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from interfaces.web.answers import tabulate
from interfaces.web.approvals.proposals import Proposal, Proposals, Status
from ledger import Book
from ledger.commands.drills import EndDrill, MoveClock
from ledger.drills import has_ended, require_drill
from projections import Answer
from projections.details import details
from projections.drills import DrillStep, steps_of

RECORDED = "recorded"
_LONGEST_DETAIL = 160


class ReportedStep(NamedTuple):
    """`took` is the real time since the step before, and `waited` the time for which it was a proposal."""

    step: int
    real_time: datetime
    took: str
    who: str
    what: str
    outcome: str
    decider: str
    waited: str
    drill_time: datetime | None
    entries: str
    details: str
    took_seconds: int
    waited_seconds: int | None


class _Happening(NamedTuple):
    real_time: datetime
    who: str
    what: str
    outcome: str
    decider: str
    waited: timedelta | None
    drill_time: datetime | None = None
    entries: str = ""
    details: str = ""


class PersonInDrill(NamedTuple):
    """The steps that someone gave, and the proposals of others that they decided."""

    person: str
    steps_given: int
    proposals_decided: int
    longest_wait: str


class DrillReport:
    """It covers the whole drill so far. Proposals that never reached the book are among its steps."""

    def __init__(self, book: Book) -> None:
        self.drill = require_drill(book)
        self.history = book.history()
        self._zone = book.zone
        self._taken = steps_of(self.history)
        has_console = "dfl_proposals" in book.log.source.tables()
        self._proposals = Proposals(book, book.clock, lambda proposal: None).latest() if has_console else []
        self.has_ended = has_ended(book)
        self.steps = list(self._steps())

    def facts(self) -> list[tuple[str, str]]:
        start = self._taken[0]
        origin = start.first.data["command"]
        last = self._taken[-1].real_time
        moves = sum(step.first.verb == MoveClock.verb for step in self._taken)
        real = f"{self._shown(start.real_time)} to {self._shown(last)}, which is {span(last - start.real_time)}"
        passed = span(self.history.as_of - start.first.at)
        return [
            ("Drill", self.drill.name),
            ("State", "ended" if self.has_ended else "still running"),
            ("Real time", real),
            ("Drill time", f"{self._shown(start.first.at)} to {self._shown(self.history.as_of)}, which is {passed}"),
            ("Clock moved", {0: "never", 1: "once"}.get(moves, f"{moves} times")),
            ("Copied from", f"entry {origin['entry']}, {origin['hash']}"),
        ]

    def people(self) -> list[PersonInDrill]:
        gave = Counter(step.who for step in self.steps)
        waits: dict[str, list[int]] = {}
        for step in self.steps:
            if step.decider not in ("", step.who):
                waits.setdefault(step.decider, []).append(step.waited_seconds or 0)
        longest = {person: span(timedelta(seconds=max(own))) for person, own in waits.items()}
        return [
            PersonInDrill(person, gave[person], len(waits.get(person, ())), longest.get(person, ""))
            for person in sorted({*gave, *waits}, key=str.casefold)
        ]

    def table(self) -> Answer:
        extras = ("drill_time", "entries", "details", "took_seconds", "waited_seconds")
        return tabulate("drill-report", ReportedStep, self.steps, self.history, extras=extras)

    def answer(self) -> Answer:
        """The steps, with the facts as their notes."""
        return replace(self.table(), notes=[f"{label}: {fact}." for label, fact in self.facts()[1:]])

    def _steps(self) -> Iterator[ReportedStep]:
        happenings = sorted([*self._recorded(), *self._unrecorded()], key=lambda each: each.real_time)
        for number, (before, each) in enumerate(pairwise([happenings[0], *happenings]), 1):
            took = each.real_time - before.real_time
            yield ReportedStep(
                step=number,
                real_time=each.real_time.astimezone(self._zone),
                took=span(took),
                who=each.who,
                what=each.what,
                outcome=each.outcome,
                decider=each.decider,
                waited="" if each.waited is None else span(each.waited),
                drill_time=each.drill_time,
                entries=each.entries,
                details=each.details,
                took_seconds=_seconds(took),
                waited_seconds=None if each.waited is None else _seconds(each.waited),
            )

    def _recorded(self) -> Iterator[_Happening]:
        approved = {proposal.first_entry: proposal for proposal in self._proposals}
        replaced = self.history.replacements()
        new_rows = {row.number for step in self._taken for row in step.rows}  # a restatement is none
        for step in self._taken:
            first = step.first
            proposal = approved.get(first.number)
            last = step.last_entry
            is_voided = any(replaced.get(row.number) in new_rows for row in step.rows)
            yield _Happening(
                real_time=step.real_time,
                who=first.actor,
                what=_what(step),
                outcome="voided later" if is_voided else RECORDED,
                decider=first.approver,
                waited=step.real_time - proposal.proposed if proposal else None,
                drill_time=first.recorded.astimezone(self._zone),
                entries=str(last) if last == first.number else f"{first.number} to {last}",
                details=self._details(step),
            )

    def _unrecorded(self) -> Iterator[_Happening]:
        for proposal in self._proposals:
            if proposal.status != Status.approved:
                yield _turned_down_or_waiting(proposal)

    def _details(self, step: DrillStep) -> str:
        if step is self._taken[0]:
            return ""
        if len(step.rows) > 1:
            correction = step.first.correction
            return f"a correction, back to {self._shown(correction.reach)}" if correction else ""
        command = step.first.command
        if isinstance(command, EndDrill):
            return command.reason or ""
        if isinstance(command, MoveClock):
            moved = f"from {self._shown(command.was)} to {self._shown(step.first.at)}"
            return f"{moved}: {command.reason}" if command.reason else moved
        return details(step.first.data["command"])[:_LONGEST_DETAIL]

    def _shown(self, moment: datetime) -> str:
        return f"{moment.astimezone(self._zone):%Y-%m-%d %H:%M}"


def _turned_down_or_waiting(proposal: Proposal) -> _Happening:
    what = f"proposal {proposal.proposal}"
    told = "; ".join(filter(None, (proposal.summary[:_LONGEST_DETAIL], proposal.reason)))
    if proposal.is_open or not proposal.decided:
        return _Happening(proposal.proposed, proposal.proposer, what, "undecided", "", None, details=told)
    waited = proposal.decided - proposal.proposed
    return _Happening(
        proposal.decided, proposal.proposer, what, proposal.status, proposal.decider, waited, details=told
    )


def _what(step: DrillStep) -> str:
    counts = Counter(row.verb for row in step.rows)
    return ", ".join(verb if count == 1 else f"{verb} ({count:,})" for verb, count in counts.items())


def _seconds(time: timedelta) -> int:
    return max(0, round(time.total_seconds()))


def span(time: timedelta) -> str:
    """In its two largest units, such as 3 min 20 s."""
    minutes, seconds = divmod(_seconds(time), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    if days:
        return f"{days} d {hours} h"
    if hours:
        return f"{hours} h {minutes} min"
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
