"""The trail: who was given what right, by whom and when, and who failed to sign in.

A change and its line are one transaction, and each line's hash covers the one before.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from enum import StrEnum
from hashlib import sha256
from typing import Any, NamedTuple

from eventsourcing.persistence import IntegrityError

from ledger import Book
from ledger.appending.races import outrun
from ledger.instants import Clock, from_micros, micros
from ledger.store.database import Statement

ATTEMPTS = 50
BATCH = 5000  # lines read at a time
LONGEST_REMARK = 200
NO_LIMIT = 2**62
SYSTEM = "system"  # the actor of what no person did
_COLUMNS = "number, made, actor, action, subject, value, detail, address, hash"


class TrailAction(StrEnum):
    """What was `found` was set by a release that kept no trail, or by hand in the database."""

    opened = "trail-opened"
    user_found = "user-found"
    user_added = "user-added"
    role_changed = "role-changed"
    user_disabled = "user-disabled"
    user_enabled = "user-enabled"
    user_linked = "user-linked"
    user_unlinked = "user-unlinked"
    email_set = "email-set"
    link_issued = "link-issued"
    password_set = "password-set"
    totp_set = "totp-set"
    totp_removed = "totp-removed"
    totp_encrypted = "totp-encrypted"
    token_issued = "token-issued"
    token_revoked = "token-revoked"
    policy_found = "policy-found"
    policy_changed = "policy-changed"
    sign_in_failed = "sign-in-failed"


class Deed(NamedTuple):
    """What is to be put in the trail. `subject` is a user or a command, and `value` its role or setting afterwards."""

    action: TrailAction
    subject: str = ""
    value: str = ""
    detail: str = ""
    address: str = ""


class TrailLine(NamedTuple):
    line: int
    time: datetime
    actor: str
    action: str
    subject: str
    value: str
    detail: str
    address: str
    hash: str


class TrailHead(NamedTuple):
    line: int
    hash: str


class Trail:
    def __init__(self, book: Book, clock: Clock) -> None:
        self.book = book
        self.clock = clock
        self._database = book.log.database

    def record(self, actor: str, deeds: Sequence[Deed], *changes: Statement) -> None:
        """Make the changes and note them, or do neither."""
        for _ in range(ATTEMPTS):
            if self.record_after(self.head(), actor, deeds, *changes):
                return
        raise outrun(ATTEMPTS)

    def record_after(self, head: TrailHead, actor: str, deeds: Sequence[Deed], *changes: Statement) -> bool:
        """False, and nothing is done, if the trail has moved on from `head`."""
        made = micros(self.clock())
        rows = []
        last = head.hash
        for number, deed in enumerate(deeds, head.line + 1):
            fields = (number, made, actor, *map(str, deed))
            last = _hash_of(last, fields)
            rows.append((*fields, last))
        try:
            self._database.execute([("INSERT INTO dfl_trail VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", rows), *changes])
        except IntegrityError:
            if self.head() == head:
                raise
            return False
        return True

    def head(self) -> TrailHead:
        rows = self._database.query("SELECT number, hash FROM dfl_trail ORDER BY number DESC LIMIT 1")
        return TrailHead(*rows[0]) if rows else TrailHead(0, "")

    def lines(
        self,
        actions: Iterable[TrailAction] = (),
        *,
        subject: str = "",
        after: int = 0,
        before: int = NO_LIMIT,
        limit: int = NO_LIMIT,
        newest_first: bool = False,
    ) -> list[TrailLine]:
        """`subject` finds the lines about a user or a command, and those that a user made."""
        conditions = ["number > ?", "number < ?"]
        parameters: list[object] = [after, before]
        if names := [action.value for action in actions]:
            conditions.append(f"action IN ({', '.join('?' * len(names))})")
            parameters += names
        if subject:
            conditions.append("lower(?) IN (lower(subject), lower(actor))")
            parameters.append("".join(filter(str.isprintable, subject)))
        order = "DESC" if newest_first else "ASC"
        sql = f"SELECT {_COLUMNS} FROM dfl_trail WHERE {' AND '.join(conditions)} ORDER BY number {order} LIMIT ?"
        return [self._read(row) for row in self._database.query(sql, [*parameters, limit])]

    def count(self, action: TrailAction) -> int:
        return int(self._database.query("SELECT count(*) FROM dfl_trail WHERE action = ?", [action.value])[0][0])

    def first_break(self) -> int | None:
        """The first line that does not follow from those before it. None if the chain is whole."""
        last = ""
        for number, (*fields, stored) in enumerate(self._stored(), 1):
            last = _hash_of(last, fields)
            if last != stored:
                return number
        return None

    def _stored(self) -> Iterator[Any]:
        after = 0
        sql = f"SELECT {_COLUMNS} FROM dfl_trail WHERE number > ? ORDER BY number LIMIT {BATCH}"
        while rows := self._database.query(sql, [after]):
            yield from rows
            after = rows[-1][0]

    def _read(self, row: Any) -> TrailLine:
        number, made, *rest = row
        return TrailLine(number, from_micros(made).astimezone(self.book.zone), *rest)


def one_line(text: str) -> str:
    """What a person has typed, fit for a line of the trail."""
    return "".join(sign if sign.isprintable() else " " for sign in text).strip()[:LONGEST_REMARK]


def _hash_of(last: str, fields: Sequence[object]) -> str:
    return sha256(json.dumps([last, *fields], separators=(",", ":")).encode()).hexdigest()
