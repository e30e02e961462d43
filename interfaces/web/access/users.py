"""Users and their passwords. A user is disabled, never removed, so a name in the log always means one person."""

import secrets
import threading
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError
from eventsourcing.persistence import IntegrityError

from interfaces.web.access.roles import Role, User, role_words
from interfaces.web.access.scopes import roles_above
from interfaces.web.tables import PIN_TOKENS
from interfaces.web.trail import SYSTEM, Deed, Trail, TrailAction
from ledger import Book, Refusal
from ledger.commands.parties import is_mailbox
from ledger.commands.rows import checked_name
from ledger.instants import Clock, system_clock
from ledger.rules.lookups import member_named
from ledger.slips.likeness import NameIndex, is_invisible, unlikeness
from ledger.store.database import Statement

SHORTEST = 12
LONGEST = 256
HASHER = PasswordHasher()
_HASHING = threading.BoundedSemaphore(4)  # each hash takes 64 MiB
USER_COLUMNS = """name, role, member, disabled, password,
    EXISTS (SELECT 1 FROM dfl_authenticators WHERE holder = folded),
    EXISTS (SELECT 1 FROM dfl_identities WHERE holder = folded),
    coalesce((SELECT email FROM dfl_addresses WHERE holder = folded), '')"""
_USERS = f"SELECT {USER_COLUMNS} FROM dfl_users"


class _StoredUser(NamedTuple):
    user: User
    password_hash: str


class Users:
    """`by` is always the name under which a change goes into the trail."""

    def __init__(self, book: Book, clock: Clock = system_clock) -> None:
        self._book = book
        self._database = book.log.database
        self._trail = Trail(book, clock)

    def add(
        self,
        name: str,
        role: Role,
        member: str | None = None,
        password: str | None = None,
        *,
        by: str = SYSTEM,
        also: Sequence[Statement] = (),
    ) -> User:
        """`also` is done in the same transaction."""
        user = User(checked_name("actor", name), role, self.member_for(role, member), has_password=password is not None)
        self._check_name(user.name)
        row = (user.key, user.name, role.value, user.member, "" if password is None else _hashed(password))
        added = Deed(TrailAction.user_added, user.name, role_words(role, user.member))
        try:
            self._trail.record(by, [added], ("INSERT INTO dfl_users VALUES (?, ?, ?, ?, ?, 0)", [row]), *also)
        except IntegrityError:
            raise Refusal("user-already-exists", f"there is already a user {user.name}", field="name") from None
        return user

    def all(self) -> list[User]:
        return [user_in(row) for row in self._database.query(f"{_USERS} ORDER BY folded")]

    def find(self, name: str) -> User | None:
        stored = self._looked_up(name)
        return stored.user if stored else None

    def named(self, name: str) -> User:
        if user := self.find(name):
            return user
        raise Refusal("user-is-unknown", f"there is no user {name!r}; add one with dfl user add", field="name")

    def set_role(self, user: User, role: Role, member: str | None = None, *, by: str = SYSTEM) -> None:
        """The user's tokens lose for good what the new role may not do, and gain nothing. Another member's end."""
        whose = self.member_for(role, member)
        was = f"was {role_words(user.role, user.member)}"
        own = "digest IN (SELECT digest FROM dfl_credentials WHERE holder = ?)"
        lowered = [(role.value, above.value, user.key) for above in roles_above(role)]
        ending = """DELETE FROM dfl_credentials WHERE holder = ?
            AND digest IN (SELECT digest FROM dfl_grants WHERE member <> ?)"""
        self._trail.record(
            by,
            [Deed(TrailAction.role_changed, user.name, role_words(role, whose), was)],
            (PIN_TOKENS, [()]),
            (f"UPDATE dfl_grants SET role = ? WHERE role = ? AND {own}", lowered),
            (ending, [(user.key, whose)]),
            ("UPDATE dfl_users SET role = ?, member = ? WHERE folded = ?", [(role.value, whose, user.key)]),
        )

    def set_disabled(self, user: User, disabled: bool, *, by: str = SYSTEM, lapsed: bool = False) -> None:
        """A user has `lapsed` if only the identity provider shuts it out, and so may let it in again."""
        action = TrailAction.user_disabled if disabled else TrailAction.user_enabled
        self._trail.record(
            by,
            [Deed(action, user.name, detail="the provider gives it no role" if lapsed else "")],
            ("UPDATE dfl_users SET disabled = ? WHERE folded = ?", [(int(disabled), user.key)]),
            ("UPDATE dfl_identities SET lapsed = ? WHERE holder = ?", [(int(lapsed), user.key)]),
        )

    def set_password(self, user: User, password: str, *, by: str = SYSTEM) -> None:
        require_local(user)
        change = ("UPDATE dfl_users SET password = ? WHERE folded = ?", [(_hashed(password), user.key)])
        self._trail.record(by, [Deed(TrailAction.password_set, user.name)], change)

    def set_email(self, user: User, email: str, *, by: str = SYSTEM) -> None:
        """An empty address takes it away."""
        self._trail.record(
            by,
            [Deed(TrailAction.email_set, user.name, checked_email(email))],
            ("DELETE FROM dfl_addresses WHERE holder = ?", [(user.key,)]),
            ("INSERT INTO dfl_addresses VALUES (?, ?)", [(user.key, email)] if email else []),
        )

    def member_for(self, role: Role, member: str | None) -> str:
        """The member's name as the book has it, or nothing for a role that acts for none."""
        if (role is Role.member) != bool(member):
            message = "the role member needs --member, and no other role takes it"
            raise Refusal("role-and-member-disagree", message, field="member")
        return member_named(self._book.history().state, checked_name("ref", member)).name if member else ""

    def with_password(self, name: str, password: str) -> User | None:
        """It takes as long whether or not there is such a user."""
        stored = self._looked_up(name)
        expected = stored.password_hash if stored and stored.user.has_password else _decoy()
        try:
            with _HASHING:
                HASHER.verify(expected, _encoded(password[: LONGEST + 1]))
        except (VerificationError, InvalidHashError):
            return None
        return stored.user if stored and not stored.user.disabled else None

    def _check_name(self, name: str) -> None:
        """With two names that look the same, the log would not show who proposed and who approved."""
        if is_invisible(name):
            raise Refusal("field-is-invalid", "name holds nothing that can be seen", field="name")
        if twin := NameIndex(user.name for user in self.all()).twin_of(name):
            message = f"there is already a user {twin}, which differs from {name} only in {unlikeness(name, twin)}"
            raise Refusal("user-already-exists", message, field="name")

    def _looked_up(self, name: str) -> _StoredUser | None:
        """What cannot be a name is no user's."""
        try:
            rows = self._database.query(f"{_USERS} WHERE folded = ?", [checked_name("actor", name).casefold()])
        except Refusal as refusal:
            if refusal.name != "field-is-invalid":
                raise
            return None
        return _stored(rows[0]) if rows else None


def require_local(user: User) -> None:
    """With a password as well, someone whom the provider has shut out could still come in."""
    if user.single_sign_on:
        message = f"{user.name} signs in through the identity provider, and has no password or code here"
        raise Refusal("user-signs-in-elsewhere", message, field="name")


def checked_email(email: str) -> str:
    if email and not is_mailbox(email):
        raise Refusal("field-is-invalid", f"{email[:60]!r} is no mail address", field="email")
    return email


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


def user_in(row: Sequence[Any]) -> User:
    """The row has `USER_COLUMNS`."""
    return _stored(row).user


def _stored(row: Any) -> _StoredUser:
    name, role, member, disabled, password, has_totp, is_linked, email = row
    user = User(name, Role(role), member, bool(disabled), bool(password), bool(has_totp), bool(is_linked), email)
    return _StoredUser(user, password)
