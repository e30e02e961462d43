"""Tokens, sessions and one-time links. Each is 256 random bits, of which only the SHA-256 is kept."""

import secrets
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from enum import StrEnum
from hashlib import sha256
from typing import NamedTuple

from interfaces.web.access.roles import User
from interfaces.web.access.scopes import TokenGrant, TokenScope, checked_scopes, scope_words, usual_scopes
from interfaces.web.access.users import USER_COLUMNS, Users, user_in
from interfaces.web.tables import run
from interfaces.web.trail import SYSTEM, Deed, Trail, TrailAction, one_line
from ledger import Book, Refusal, StoreFault
from ledger.instants import Clock, from_micros, micros, system_clock
from ledger.store.database import Statement

ID_LENGTH = 12
LINK_LIFE = timedelta(hours=72)
_HOLDER = f"""SELECT used, {USER_COLUMNS} FROM dfl_credentials JOIN dfl_users ON dfl_credentials.holder = folded
    WHERE digest = ? AND kind = ? AND expires > ? AND claim = ''"""


class Kind(StrEnum):
    token = "token"
    session = "session"
    invitation = "invitation"  # a link with which to choose a password
    visit = "visit"  # a link that signs in without one, for the demo


class Token(NamedTuple):
    """`scopes` are those that it has now."""

    id: str
    user: str
    label: str
    issued: datetime
    expires: datetime
    scopes: str


def digest_of(secret: str) -> str:
    return sha256(secret.encode(errors="replace")).hexdigest()


class Credentials:
    """`by` is always the name under which a change goes into the trail."""

    def __init__(self, book: Book, clock: Clock = system_clock) -> None:
        self._database = book.log.database
        self._users = Users(book, clock)
        self._trail = Trail(book, clock)
        self._clock = clock

    def issue(
        self,
        user: User,
        kind: Kind,
        life: timedelta,
        label: str = "",
        scopes: Iterable[TokenScope] = (),
        *,
        by: str = SYSTEM,
    ) -> str:
        if user.disabled:
            raise Refusal("user-is-disabled", f"{user.name} is disabled; dfl user enable undoes that", field="name")
        secret = f"dfl_{secrets.token_urlsafe(32)}"
        digest = digest_of(secret)
        now = self._clock()
        label = one_line(label)
        row = (digest, kind.value, user.key, label, micros(now), micros(now + life), micros(now))
        changes: list[Statement] = [
            ("DELETE FROM dfl_credentials WHERE expires <= ?", [(micros(now),)]),
            ("INSERT INTO dfl_credentials VALUES (?, ?, ?, ?, ?, ?, ?, '')", [row]),
        ]
        if kind is Kind.token:
            granted = scope_words(checked_scopes(user, scopes))
            grant = ("INSERT INTO dfl_grants VALUES (?, ?, ?, ?)", [(digest, user.role.value, user.member, granted)])
            detail = f"{digest[:ID_LENGTH]}, until {now + life:%Y-%m-%d}{f', for {label}' if label else ''}"
            self._trail.record(by, [Deed(TrailAction.token_issued, user.name, granted, detail)], *changes, grant)
        elif kind is Kind.invitation:
            self._trail.record(by, [Deed(TrailAction.link_issued, user.name, detail="to set a password")], *changes)
        else:
            self._database.execute(changes)
        return secret

    def holder(self, secret: str, kind: Kind, *, idle: timedelta | None = None) -> User | None:
        """With `idle`, it lapses when it has not been used for so long. Without it, nothing is written."""
        now = self._clock()
        digest = digest_of(secret)
        rows = self._database.query(_HOLDER, (digest, kind.value, micros(now)))
        if not rows:
            return None
        [(used, *columns)] = rows
        if idle is not None:
            unused = now - from_micros(used)
            if unused >= idle:
                return None
            if unused > idle / 30:  # so that few requests need a write
                with suppress(StoreFault):  # reading goes on while the database takes no writes
                    run(self._database, "UPDATE dfl_credentials SET used = ? WHERE digest = ?", micros(now), digest)
        user = user_in(columns)
        return None if user.disabled else user

    def scopes(self, secret: str, holder: User) -> frozenset[TokenScope]:
        return self._scopes(digest_of(secret), holder)

    def spend(self, secret: str) -> bool:
        """Use up a one-time link. Of several servers that try at once, one gets True."""
        digest = digest_of(secret)
        claim = secrets.token_hex(16)
        run(self._database, "UPDATE dfl_credentials SET claim = ? WHERE digest = ? AND claim = ''", claim, digest)
        sql = "SELECT 1 FROM dfl_credentials WHERE digest = ? AND claim = ?"
        return bool(self._database.query(sql, (digest, claim)))

    def end(self, secret: str) -> None:
        run(self._database, "DELETE FROM dfl_credentials WHERE digest = ?", digest_of(secret))

    def end_all(self, user: User, *kinds: Kind, by: str = SYSTEM) -> None:
        ended = kinds or tuple(Kind)
        sql = "DELETE FROM dfl_credentials WHERE holder = ? AND kind = ?"
        tokens = self.tokens(user) if Kind.token in ended else []
        deeds = [Deed(TrailAction.token_revoked, user.name, detail=token.id) for token in tokens]
        self._trail.record(by, deeds, (sql, [(user.key, kind.value) for kind in ended]))

    def tokens(self, user: User | None = None) -> list[Token]:
        holders = {each.key: each for each in ([user] if user else self._users.all())}
        sql = """SELECT digest, holder, label, issued, expires FROM dfl_credentials
            WHERE kind = 'token' AND expires > ? ORDER BY holder, issued"""
        found = []
        for digest, key, label, issued, expires in self._database.query(sql, [micros(self._clock())]):
            if holder := holders.get(key):
                scopes = scope_words(self._scopes(digest, holder))
                id = digest[:ID_LENGTH]
                found.append(Token(id, holder.name, label, from_micros(issued), from_micros(expires), scopes))
        return found

    def revoke(self, user: User, id: str, *, by: str = SYSTEM) -> None:
        if id not in {token.id for token in self.tokens(user)}:
            raise Refusal("token-is-unknown", f"{user.name} has no token {id[:40]!r}", field="id")
        sql = f"DELETE FROM dfl_credentials WHERE holder = ? AND substr(digest, 1, {ID_LENGTH}) = ?"
        self._trail.record(by, [Deed(TrailAction.token_revoked, user.name, detail=id)], (sql, [(user.key, id)]))

    def _scopes(self, digest: str, holder: User) -> frozenset[TokenScope]:
        """One that release 1 issued after the migration has no grant until its user's role is next changed."""
        rows = self._database.query("SELECT role, member, scopes FROM dfl_grants WHERE digest = ?", [digest])
        return TokenGrant.stored(*rows[0]).scopes_for(holder) if rows else usual_scopes(holder.role)
