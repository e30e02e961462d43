"""A book: the one write path, and its history at any (as of, known at)."""

import getpass
import logging
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Self
from zoneinfo import ZoneInfo

from eventsourcing.persistence import IntegrityError

from ledger.appending.clocks import look_at_clock, present, refusal_to_open, stranded
from ledger.appending.drill_clock import drill_time
from ledger.appending.filing import Filing
from ledger.appending.intake import Intake, is_ordinary, take_in
from ledger.appending.plan import AppendTerms, Plan, plan_append
from ledger.appending.races import ATTEMPTS, give_way, outrun
from ledger.appending.ready import ReadyRow
from ledger.appending.recent import RecentPayments, RecentReferences
from ledger.appending.repeats import Repeats
from ledger.appending.row_spool import GivenRows, RowSpool, given_rows
from ledger.appending.streak import Streak
from ledger.appending.tip import Tip
from ledger.commands import Command
from ledger.commands.book import Init
from ledger.commands.rows import Row, checked_name
from ledger.history import History, zone_of
from ledger.instants import BEGINNING, Clock, When, instant, micros, system_clock
from ledger.papers import NO_PAPERS, Papers
from ledger.receipts import Receipt, bytes_of
from ledger.refusals import Refusal, StoreFault
from ledger.revising import LATEST_REVISION
from ledger.rulebook.loading import load_rulebook
from ledger.slips.currencies import check_rulebook
from ledger.store import concordance, snapshots, totals
from ledger.store.database import Mark
from ledger.store.drill_mark import DrillMark
from ledger.store.entries import Damaged
from ledger.store.evidence import Evidence
from ledger.store.log import NO_MARK, Log
from ledger.store.opening import already_exists, closed_on_failure, empty_log, open_log
from ledger.store.waypoints import Waypoints

_log = logging.getLogger("ledger")


class Book:
    """Made by `Book.create` or `Book.open`. Threads may share one, and processes may each open their own."""

    def __init__(self, log: Log, clock: Clock = system_clock, *, read_only: bool = False) -> None:
        self.log = log
        self.clock = clock
        self._read_only = read_only
        self._writing = threading.Lock()
        self._tip = Tip(log)
        self._streak = Streak()
        self._references = RecentReferences(log)
        self._payments = RecentPayments(log)
        self._zone: ZoneInfo | None = None
        self._looked_ahead = NO_MARK
        self._waypoints: Waypoints | None = None

    @classmethod
    def create(
        cls,
        location: str | Path,
        rulebook: str | Path,
        *,
        settings: Mapping[str, object] | None = None,
        actor: str | None = None,
        clock: Clock = system_clock,
    ) -> Self:
        """A new book at a file path or `postgresql://` URL, under a shipped rulebook or a house's own file."""
        command = Init(rulebook=load_rulebook(rulebook, settings), revision=LATEST_REVISION)
        check_rulebook(command.rulebook)
        name = actor_named(actor)
        with closed_on_failure(empty_log(location)) as log:
            book = cls(log, clock)
            book._record_opening(command, name)
        return book

    def _record_opening(self, command: Init, actor: str) -> None:
        now = self.clock().astimezone(UTC)
        if refusal := refusal_to_open(self.log, now, command.rulebook.zone):
            raise refusal
        opening = ReadyRow(Init.verb, command.stored(), command, BEGINNING, Init.verb)
        intake = Intake(NO_MARK, command.rulebook.zone, now, now, [opening])
        plan = plan_append(self.log, self._tip, intake, AppendTerms(actor))
        if not self._commit(plan, intake, Filing(self.log, NO_PAPERS, intake)):
            raise already_exists(self.name)

    @classmethod
    def open(cls, location: str | Path, *, read_only: bool = False, clock: Clock = system_clock) -> Self:
        """An existing book. With `read_only`, the location may also be an export."""
        book = cls(open_log(location, read_only=read_only), clock, read_only=read_only)
        with closed_on_failure(book.log), suppress(Damaged):  # whatever reads entry 1 will say so
            if book.drill:
                _log.warning("%s", book.drill.warning)
        return book

    def keep_waypoints(self) -> None:
        """For a program that asks again and again: from here on, its histories go on from what was last worked out."""
        self._waypoints = self._waypoints or Waypoints(self.log)

    def close(self) -> None:
        self.log.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def name(self) -> str:
        """Where the book is, without any password."""
        return self.log.source.name

    @property
    def zone(self) -> ZoneInfo:
        """The rulebook's time zone, which no amendment changes."""
        if self._zone is None:
            self._zone = zone_of(self.log)
        return self._zone

    @property
    def drill(self) -> DrillMark | None:
        """None unless this is a practice book."""
        return self.log.drill

    def history(
        self,
        as_of: When | None = None,
        *,
        known_at: When | None = None,
        known_entry: int | None = None,
        use_snapshots: bool = True,
    ) -> History:
        """As of an instant, by default now; as known at a time or an entry, by default the latest."""
        known = self.log.head()
        moment = self._now(known) if as_of is None else instant(as_of, self.zone, field="as_of", end_of_day=True)
        history = History(self.log, known, moment, use_snapshots=use_snapshots, waypoints=self._waypoints)
        if known_at is None and known_entry is None:
            return history
        at = None if known_at is None else instant(known_at, self.zone, field="known_at", end_of_day=True)
        return history.as_known(at, known_entry)

    def _now(self, head: Mark) -> datetime:
        if self.drill:
            return drill_time(self.log, head, self.clock).now
        now = present(self.log, head, self.clock, head.horizon)
        if micros(now) < head.horizon and head != self._looked_ahead:
            self._looked_ahead = head
            if left_out := stranded(self.log, head, now):
                _log.warning("%s", left_out)
        return now

    def record(
        self,
        command: Command,
        *,
        at: When | None = None,
        ref: str | None = None,
        actor: str | None = None,
        restate: bool = False,
        dry_run: bool = False,
        papers: Papers = NO_PAPERS,
    ) -> Receipt:
        """Record one command, or raise a `Refusal`. With the same `ref` it is safe to send again."""
        return self.record_all([Row(command, at, ref)], actor=actor, restate=restate, dry_run=dry_run, papers=papers)

    def record_all(
        self,
        rows: Iterable[Row | Refusal] | RowSpool,
        *,
        actor: str | None = None,
        approver: str | None = None,
        restate: bool = False,
        dry_run: bool = False,
        expecting: str | None = None,
        progress: Callable[[int, int], None] | None = None,
        repeats: str | None = None,
        confirm: Callable[[Receipt], bool] | None = None,
        papers: Papers = NO_PAPERS,
    ) -> Receipt:
        """Record all the rows or none. The refusal lists every bad row, with any that a reader put among `rows`.

        `expecting` is the `effect()` of a preview: if the effect is now another, nothing is recorded.
        `repeats` is "anew" or "skip", for rows whose entries have since been voided or replaced.
        `confirm` is shown the receipt beforehand if that has warnings, and says whether to go on.
        `papers` are the note and the files that are kept with the new entries.
        """
        if not dry_run:
            self.require_writable()
        given = given_rows(rows)
        choice = _choice(repeats)
        terms = AppendTerms(
            actor_named(actor), checked_name("actor", approver) if approver else "", restate, dry_run, progress
        )
        confirmed = ""
        with self._writing:
            is_plain = len(given) == 1 and not (dry_run or restate or confirm or progress) and expecting is None
            if is_plain and not papers and (receipt := self._record_unasked(given, terms)):
                return receipt
            for attempt in range(ATTEMPTS):
                intake = take_in(self.log, given, self.zone, self.clock, restate=restate, repeats=choice)
                filing = Filing(self.log, papers, intake, dry_run=dry_run)
                plan = self._plan(intake, terms, filing.evidence)
                filing.check(plan.receipt)
                if expecting is not None and plan.entries and plan.receipt.effect() != expecting:
                    raise Refusal(
                        "effect-has-changed", "the book has moved on, and the effect is no longer the one shown"
                    )
                if dry_run:
                    return plan.receipt
                if confirm and plan.receipt.doubts() not in ("", confirmed):
                    if not confirm(plan.receipt):
                        raise Refusal("warning-is-not-confirmed", "the warnings were not confirmed", field="confirmed")
                    confirmed = plan.receipt.doubts()
                    continue  # an answer takes time, so the rows are timed and decided again
                if self._commit(plan, intake, filing):
                    return plan.receipt
                give_way(attempt)
        raise outrun(ATTEMPTS)

    def require_writable(self) -> None:
        if self._read_only:
            raise StoreFault("book-is-read-only", f"{self.name} was opened for reading")

    def _record_unasked(self, rows: GivenRows, terms: AppendTerms) -> Receipt | None:
        """Record one new row without first asking where the book ends. None means that the book must be asked.

        The write itself finds out whether the guess was right. Nothing confirms a refusal, so none is passed on.
        """
        if self.drill or not (head := self._streak.likely_head(self.clock())):
            return None
        intake = take_in(self.log, rows, self.zone, self.clock, presumed=head)
        if not is_ordinary(intake) or self._references.may_hold(intake.orders[0].ref):
            return None
        try:
            plan = self._plan(intake, terms)
        except Refusal:
            self._streak.end()
            return None
        try:
            last = self.log.append_presuming(plan.entries[0], head)
        except IntegrityError:
            self._streak.end()
            return None
        self._keep(plan, intake, last)
        return plan.receipt

    def _plan(self, intake: Intake, terms: AppendTerms, evidence: Evidence | None = None) -> Plan:
        """The plan, with what only the clock and the latest entries can say against it."""
        head = intake.head
        rows = intake.orders
        of_clock = look_at_clock(self.log, head, self.clock, self.zone, rows) if rows and not self.drill else []
        intake.refusals += self._references.refusals(head, rows)
        plan = plan_append(self.log, self._tip, intake, terms, evidence)
        plan.receipt.warnings[:0] = [*of_clock, *intake.warnings]
        plan.receipt.warnings += self._payments.warnings(head, rows, plan.voided)
        plan.receipt.warnings += plan.doubled
        return plan

    def _commit(self, plan: Plan, intake: Intake, filing: Filing) -> bool:
        """False if another writer came first."""
        head = intake.head
        try:
            last = filing.append(plan.entries) if plan.entries else head
        except IntegrityError:
            if self.log.head() == head:
                raise StoreFault("book-is-damaged", "the index is behind the entries; run dfl rebuild") from None
            return False
        self._keep(plan, intake, last)
        return True

    def _keep(self, plan: Plan, intake: Intake, last: Mark) -> None:
        """Once the plan is recorded."""
        self._tip.keep(last, plan.state)
        plan.receipt.recorded = True
        if plan.entries:
            self._streak.extend(intake.head, last)
            self._references.keep(plan.entries)
            self._payments.keep(plan.entries, intake.orders)
        snapshots.save_or_warn(self.log, plan.snapshots)
        concordance.extend_or_warn(self.log, intake.head.number, last.number, bytes_of(plan.entries))
        totals.extend_or_warn(self.log, intake.head.number, last.number)


def _choice(repeats: str | None) -> Repeats | None:
    try:
        return None if repeats is None else Repeats(repeats)
    except ValueError:
        raise Refusal("option-is-invalid", f"repeats is {' or '.join(Repeats)}", field="repeats") from None


def actor_named(name: str | None) -> str:
    try:
        return checked_name("actor", getpass.getuser() if name is None else name)
    except (KeyError, OSError):
        raise Refusal(
            "actor-is-unknown", "the system does not know who you are; give an actor", field="actor"
        ) from None
