"""Giving a practice book the people, roles and approval policy that the real one has today.

People sign in as they do to the real book. Nothing that acts for them is copied: no session, API token or one-time
link, no proposal or upload, and no mail address. The real book's trail stays its own.
"""

from collections.abc import Iterator
from typing import Any

from interfaces.web.access.roles import role_words
from interfaces.web.approvals.policy import need_of
from interfaces.web.rights import open_trail
from interfaces.web.trail import Deed, TrailAction
from ledger import Book, Refusal
from ledger.store.database import Statement

_USERS = "dfl_users"
_POLICY = "dfl_approval"
_COPIED = (_USERS, _POLICY, "dfl_authenticators", "dfl_identities")
_ORIGIN = "copied for the drill"


class DrillPeople:
    """They are read first, so that no practice book is left without them. A book of release 1 lacks some tables."""

    def __init__(self, book: Book) -> None:
        database = book.log.source
        present = [table for table in _COPIED if table in database.tables()]
        if hidden := [table for table in present if not database.allows(table, "SELECT")]:
            message = f"this role may not read {', '.join(hidden)}; use one that may, or add --without-users"
            raise Refusal("users-are-out-of-sight", message, field="book")
        self._rows: dict[str, list[Any]] = {table: database.query(f"SELECT * FROM {table}") for table in present}

    def __len__(self) -> int:
        return len(self._rows.get(_USERS, ()))

    def bring_into(self, drill: Book, actor: str) -> None:
        inserts: list[Statement] = [
            (f"INSERT INTO {table} VALUES ({', '.join('?' * len(rows[0]))})", rows)
            for table, rows in self._rows.items()
            if rows
        ]
        if inserts:
            open_trail(drill, drill.clock).record(actor, list(self._deeds()), *inserts)

    def _deeds(self) -> Iterator[Deed]:
        for _, name, role, member, _, disabled in self._rows.get(_USERS, ()):
            if disabled:  # first, or the trail would show an instant in which the user held its role
                yield Deed(TrailAction.user_disabled, name, detail=_ORIGIN)
            yield Deed(TrailAction.user_added, name, role_words(role, member), _ORIGIN)
        for command, needed in self._rows.get(_POLICY, ()):
            yield Deed(TrailAction.policy_changed, command, need_of(needed), _ORIGIN)
