"""Tokens, sessions and one-time links. Each is 256 random bits, of which only the SHA-256 is kept."""

import secrets
from contextlib import suppress
from datetime import datetime, timedelta
from enum import StrEnum
from hashlib import sha256
from typing import NamedTuple

from interfaces.web.access.roles import User
from interfaces.web.access.users import Users
from interfaces.web.tables import run
from ledger import Book, Refusal, StoreFault
from ledger.instants import Clock, from_micros, micros, system_clock

ID_LENGTH = 12
LINK_LIFE = timedelta(hours=72)


class Kind(StrEnum):
    token = "token"
    session = "session"
    invitation = "invitation"  # a link with which to choose a password
    visit = "visit"  # a link that signs in without one, for the demo


class Token(NamedTuple):
    id: str
    user: str
    label: str
    issued: datetime
    expires: datetime


def digest_of(secret: str) -> str:
    return sha256(secret.encode(errors="replace")).hexdigest()


class Credentials:
    def __init__(self, book: Book, clock: Clock = system_clock) -> None:
        self._database = book.log.database
        self._users = Users(book)
        self._clock = clock

    def issue(self, user: User, kind: Kind, life: timedelta, label: str = "") -> str:
        if user.disabled:
            raise Refusal("user-is-disabled", f"{user.name} is disabled; dfl user enable undoes that", field="name")
        secret = f"dfl_{secrets.token_urlsafe(32)}"
        now = self._clock()
        label = "".join(filter(str.isprintable, label)).strip()[:100]
        row = (digest_of(secret), kind.value, user.key, label, micros(now), micros(now + life), micros(now))
        self._database.execute(
            [
                ("DELETE FROM dfl_credentials WHERE expires <= ?", [(micros(now),)]),
                ("INSERT INTO dfl_credentials VALUES (?, ?, ?, ?, ?, ?, ?, '')", [row]),
            ]
        )
        return secret

    def holder(self, secret: str, kind: Kind, *, idle: timedelta | None = None) -> User | None:
        """With `idle`, it lapses when it has not been used for so long. Without it, nothing is written."""
        now = self._clock()
        digest = digest_of(secret)
        sql = "SELECT holder, used FROM dfl_credentials WHERE digest = ? AND kind = ? AND expires > ? AND claim = ''"
        rows = self._database.query(sql, (digest, kind.value, micros(now)))
        if not rows:
            return None
        if idle is not None:
            unused = now - from_micros(rows[0][1])
            if unused >= idle:
                return None
            if unused > idle / 30:
                with suppress(StoreFault):  # reading goes on while the database takes no writes
                    run(self._database, "UPDATE dfl_credentials SET used = ? WHERE digest = ?", micros(now), digest)
        user = self._users.find(rows[0][0])
        return user if user and not user.disabled else None

    def spend(self, secret: str) -> bool:
        """Use up a one-time link. Of several servers that try at once, one gets True."""
        digest = digest_of(secret)
        claim = secrets.token_hex(16)
        run(self._database, "UPDATE dfl_credentials SET claim = ? WHERE digest = ? AND claim = ''", claim, digest)
        sql = "SELECT 1 FROM dfl_credentials WHERE digest = ? AND claim = ?"
        return bool(self._database.query(sql, (digest, claim)))

    def end(self, secret: str) -> None:
        run(self._database, "DELETE FROM dfl_credentials WHERE digest = ?", digest_of(secret))

    def end_all(self, user: User, *kinds: Kind) -> None:
        sql = "DELETE FROM dfl_credentials WHERE holder = ? AND kind = ?"
        self._database.execute([(sql, [(user.key, kind.value) for kind in kinds or Kind])])

    def tokens(self, user: User | None = None) -> list[Token]:
        sql = """SELECT digest, name, label, issued, expires FROM dfl_credentials JOIN dfl_users ON holder = folded
            WHERE kind = 'token' AND expires > ? ORDER BY holder, issued"""
        return [
            Token(digest[:ID_LENGTH], name, label, from_micros(issued), from_micros(expires))
            for digest, name, label, issued, expires in self._database.query(sql, [micros(self._clock())])
            if user is None or name == user.name
        ]

    def revoke(self, user: User, id: str) -> None:
        if id not in {token.id for token in self.tokens(user)}:
            raise Refusal("token-is-unknown", f"{user.name} has no token {id[:40]!r}", field="id")
        sql = f"DELETE FROM dfl_credentials WHERE holder = ? AND substr(digest, 1, {ID_LENGTH}) = ?"
        run(self._database, sql, user.key, id)
