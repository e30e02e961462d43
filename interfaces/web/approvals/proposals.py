"""The proposals, kept for ever with their outcomes. Every change is one conditional statement, so servers can race."""

import secrets
from collections.abc import Callable
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any, NamedTuple

from eventsourcing.persistence import IntegrityError

from interfaces.web.approvals.enclosures import without_contents
from interfaces.web.approvals.submission import Submission, cells_in, cells_of
from interfaces.web.tables import run
from ledger import Book, Entry, Refusal, StoreFault
from ledger.appending.drill_clock import real_time_at
from ledger.instants import Clock, from_micros, micros

LEASE = timedelta(minutes=10)  # after which a server that began to record a proposal is taken to have died
_COLUMNS = "number, summary, proposer, proposed, status, decider, decided, reason, first_entry, last_entry, effect"


class Status(StrEnum):
    pending = "pending"
    recording = "recording"
    approved = "approved"
    rejected = "rejected"
    withdrawn = "withdrawn"


class Proposal(NamedTuple):
    """`effect` is the digest of the effect when it was proposed."""

    proposal: int
    summary: str
    proposer: str
    proposed: datetime
    status: str
    decider: str
    decided: datetime | None
    reason: str
    first_entry: int | None
    last_entry: int | None
    effect: str

    @property
    def is_open(self) -> bool:
        return self.status in (Status.pending, Status.recording)


class Proposals:
    """`on_new` is told of each proposal once, by the server that took it."""

    def __init__(self, book: Book, clock: Clock, on_new: Callable[[Proposal], None]) -> None:
        self._on_new = on_new
        self._book = book
        self._database = book.log.database
        self._clock = clock

    def add(self, submission: Submission, proposer: str, effect: str) -> Proposal:
        """The same rows sent again, while their proposal is open, give that proposal."""
        digest = submission.digest()
        sql = """INSERT INTO dfl_proposals SELECT coalesce(max(number), 0) + 1, ?, ?, ?, ?, 'pending', '', NULL, '',
            NULL, NULL, ?, ?, '' FROM dfl_proposals"""
        values = (submission.summary(), proposer, micros(self._clock()), effect, submission.dumps(), digest)
        for _ in range(50):
            if found := self.waiting_with(submission):
                return found
            try:
                run(self._database, sql, *values)
            except IntegrityError:  # another server took the number, or has the same rows
                continue
            added = self._where("proposer = ? AND proposed = ? AND submission = ?", proposer, values[2], values[4])[0]
            self._on_new(added)
            return added
        raise StoreFault("book-is-locked", "other proposals came first 50 times; try again")

    def waiting_with(self, submission: Submission) -> Proposal | None:
        """The open proposal of these very rows."""
        return next(iter(self._where("open_digest = ?", submission.digest())), None)

    def refuse_taken_references(self, submission: Submission) -> None:
        """Only one of two different rows with one reference could ever be recorded."""
        rows = {row.ref: row for row in submission.rows if row.ref}
        sql = "SELECT number, submission FROM dfl_proposals WHERE open_digest <> ? ORDER BY number"
        for number, text in self._database.query(sql, [submission.digest()]) if rows else ():
            for waiting in cells_in(text):
                row = rows.get(waiting.get("ref", ""))
                if row and (fields := _differences(cells_of(row), waiting)):
                    message = (
                        f"the reference {row.ref} belongs to proposal {number}, which differs in {', '.join(fields)}; "
                        "have that withdrawn or rejected first, or choose another reference"
                    )
                    raise Refusal("reference-is-taken", message, field="ref", source=row.source)

    def numbered(self, number: int) -> Proposal:
        if found := self._where("number = ?", number) if 0 < number < 2**62 else None:
            return found[0]
        raise Refusal("proposal-is-unknown", f"there is no proposal {number}")

    def submission(self, proposal: Proposal) -> Submission:
        return Submission.loads(self._stored(proposal), self._book.zone)

    def _stored(self, proposal: Proposal) -> str:
        [(text,)] = self._database.query("SELECT submission FROM dfl_proposals WHERE number = ?", [proposal.proposal])
        return str(text)

    def of_entry(self, entry: Entry) -> Proposal | None:
        """One that was found already recorded may span entries that came by another way, so the names must agree."""
        condition = "first_entry <= ? AND last_entry >= ? AND proposer = ? AND decider = ?"
        found = self._where(condition, entry.number, entry.number, entry.actor, entry.approver)
        return min(found, key=lambda proposal: bool(proposal.reason), default=None)

    def open_at(self, instant: datetime) -> list[Proposal]:
        """The instant is by the book's clock. Proposals keep real time, in a drill too."""
        real = micros(real_time_at(self._book.log, instant))
        return self._where("proposed <= ? AND (open_digest IS NOT NULL OR decided > ?)", real, real)[::-1]

    def count_open(self) -> int:
        return int(self._database.query("SELECT count(open_digest) FROM dfl_proposals")[0][0])

    def oldest_open(self) -> datetime | None:
        """When it was proposed."""
        [(proposed,)] = self._database.query("SELECT min(proposed) FROM dfl_proposals WHERE open_digest IS NOT NULL")
        return None if proposed is None else from_micros(proposed)

    def latest(self, limit: int | None = None, *, before: int = 2**62, status: Status | None = None) -> list[Proposal]:
        if status:
            return self._where("number < ? AND status = ?", before, status.value, limit=limit)
        return self._where("number < ?", before, limit=limit)

    def claim(self, proposal: Proposal, decider: str) -> str:
        """The sole right to decide it, until `close` or `release`."""
        claim = secrets.token_hex(16)
        now = self._clock()
        number = proposal.proposal
        sql = """UPDATE dfl_proposals SET status = 'recording', claim = ?, decider = ?, decided = ?
            WHERE number = ? AND (status = 'pending' OR (status = 'recording' AND decided < ?))"""
        run(self._database, sql, claim, decider, micros(now), number, micros(now - LEASE))
        if not self._where("number = ? AND claim = ?", number, claim):
            current = self.numbered(number)
            state = "is being decided" if current.is_open else f"was {current.status}"
            raise Refusal("proposal-is-not-pending", f"proposal {number} {state} by {current.decider}")
        return claim

    def release(self, proposal: Proposal, claim: str) -> None:
        sql = """UPDATE dfl_proposals SET status = 'pending', claim = '', decider = '', decided = NULL
            WHERE number = ? AND claim = ? AND status = 'recording'"""
        run(self._database, sql, proposal.proposal, claim)

    def close(
        self, proposal: Proposal, status: Status, decider: str, reason: str = "", entries: tuple[int, int] | None = None
    ) -> Proposal:
        """What has reached the book overrides any other outcome, and is overridden by none."""
        sql = """UPDATE dfl_proposals SET status = ?, decider = ?, decided = ?, reason = ?, first_entry = ?,
            last_entry = ?, open_digest = NULL WHERE number = ? AND first_entry IS NULL"""
        values = (status.value, decider, micros(self._clock()), reason, *(entries or (None, None)))
        run(self._database, sql, *values, proposal.proposal)
        # A proposal is kept for ever, so a copy of a file in it would outlast that file's erasure.
        if text := without_contents(self._stored(proposal)):
            run(self._database, "UPDATE dfl_proposals SET submission = ? WHERE number = ?", text, proposal.proposal)
        return self.numbered(proposal.proposal)

    def _where(self, condition: str, *parameters: object, limit: int | None = None) -> list[Proposal]:
        sql = f"SELECT {_COLUMNS} FROM dfl_proposals WHERE {condition} ORDER BY number DESC"
        return [self._read(row) for row in self._database.query(f"{sql} LIMIT {limit or 2**62:d}", parameters)]

    def _read(self, row: Any) -> Proposal:
        stored = dict(zip(Proposal._fields, row, strict=True))
        zone = self._book.zone
        times = {name: stored[name] and from_micros(stored[name]).astimezone(zone) for name in ("proposed", "decided")}
        return Proposal._make((stored | times).values())


def _differences(one: dict[str, Any], other: dict[str, Any]) -> list[str]:
    return sorted(name for name in {*one, *other} if one.get(name) != other.get(name))
