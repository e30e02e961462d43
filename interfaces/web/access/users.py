"""Users and their passwords. A user is disabled, never removed, so a name in the log always means one person."""

import secrets
import threading
import unicodedata
from functools import cache
from typing import Any

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError
from eventsourcing.persistence import IntegrityError

from interfaces.web.access.roles import Role, User
from interfaces.web.tables import run
from ledger import Book, Refusal
from ledger.commands.rows import checked_name
from ledger.rules.lookups import member_named
from ledger.slips.likeness import NameIndex, is_invisible, unlikeness

SHORTEST = 12
LONGEST = 256
HASHER = PasswordHasher()
_HASHING = threading.BoundedSemaphore(4)  # each hash takes 64 MiB
_USERS = "SELECT name, role, member, disabled, password FROM dfl_users"


class Users:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._database = book.log.database

    def add(self, name: str, role: Role, member: str | None = None, password: str | None = None) -> User:
        user = User(checked_name("actor", name), role, self._member(role, member), has_password=password is not None)
        self._check_name(user.name)
        digest = "" if password is None else _hashed(password)
        try:
            sql = "INSERT INTO dfl_users VALUES (?, ?, ?, ?, ?, 0)"
            run(self._database, sql, user.key, user.name, role.value, user.member, digest)
        except IntegrityError:
            raise Refusal("user-already-exists", f"there is already a user {user.name}", field="name") from None
        return user

    def all(self) -> list[User]:
        return [_user(row) for row in self._database.query(f"{_USERS} ORDER BY folded")]

    def find(self, name: str) -> User | None:
        return next(map(_user, self._rows(name)), None)

    def named(self, name: str) -> User:
        if user := self.find(name):
            return user
        raise Refusal("user-is-unknown", f"there is no user {name!r}; add one with dfl user add", field="name")

    def set_role(self, user: User, role: Role, member: str | None = None) -> None:
        sql = "UPDATE dfl_users SET role = ?, member = ? WHERE folded = ?"
        run(self._database, sql, role.value, self._member(role, member), user.key)

    def set_disabled(self, user: User, disabled: bool) -> None:
        run(self._database, "UPDATE dfl_users SET disabled = ? WHERE folded = ?", int(disabled), user.key)

    def set_password(self, user: User, password: str) -> None:
        run(self._database, "UPDATE dfl_users SET password = ? WHERE folded = ?", _hashed(password), user.key)

    def with_password(self, name: str, password: str) -> User | None:
        """It takes as long whether or not there is such a user."""
        row = next(iter(self._rows(name)), None)
        try:
            with _HASHING:
                HASHER.verify(row[4] if row and row[4] else _decoy(), _encoded(password[: LONGEST + 1]))
        except (VerificationError, InvalidHashError):
            return None
        return _user(row) if row and not row[3] else None

    def _check_name(self, name: str) -> None:
        """With two names that look the same, the log would not show who proposed and who approved."""
        if is_invisible(name):
            raise Refusal("field-is-invalid", "name holds nothing that can be seen", field="name")
        if twin := NameIndex(user.name for user in self.all()).twin_of(name):
            message = f"there is already a user {twin}, which differs from {name} only in {unlikeness(name, twin)}"
            raise Refusal("user-already-exists", message, field="name")

    def _rows(self, name: str) -> list[Any]:
        try:
            return self._database.query(f"{_USERS} WHERE folded = ?", [checked_name("actor", name).casefold()])
        except Refusal as refusal:
            if refusal.name != "field-is-invalid":
                raise
            return []

    def _member(self, role: Role, member: str | None) -> str:
        if (role is Role.member) != bool(member):
            message = "the role member needs --member, and no other role takes it"
            raise Refusal("role-and-member-disagree", message, field="member")
        return member_named(self._book.history().state, checked_name("ref", member)).name if member else ""


def check_password(password: str) -> None:
    if not SHORTEST <= len(password) <= LONGEST or len(set(password)) < 5:
        message = f"a password has {SHORTEST} to {LONGEST} characters, at least five of them different"
        raise Refusal("password-is-unfit", message, field="password")


def _hashed(password: str) -> str:
    check_password(password)
    with _HASHING:
        return HASHER.hash(_encoded(password))


def _encoded(password: str) -> bytes:
    """Keyboards differ in how they spell an accented letter."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


@cache
def _decoy() -> str:
    return HASHER.hash(secrets.token_bytes(32))


def _user(row: Any) -> User:
    return User(row[0], Role(row[1]), row[2], bool(row[3]), bool(row[4]))
