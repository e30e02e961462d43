"""Checking a password and a code, within limits on failed attempts that hold across all servers."""

import secrets
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta

from interfaces.web.access.credentials import digest_of
from interfaces.web.access.roles import User
from interfaces.web.access.totp import Authenticators
from interfaces.web.access.users import Users
from interfaces.web.tables import run
from interfaces.web.trail import SYSTEM, Deed, Trail, TrailAction
from ledger import Book, Refusal
from ledger.instants import Clock, micros

WINDOW = timedelta(minutes=15)
PER_NAME = 5
PER_ADDRESS = 50
_MINUTES = WINDOW // timedelta(minutes=1)


@dataclass(slots=True)
class SignInAttempt:
    """`user` is whom the trail names if it fails, once that is known."""

    user: User | None = None


class SignInAttempts:
    def __init__(self, book: Book, clock: Clock, authenticators: Authenticators) -> None:
        self._database = book.log.database
        self._users = Users(book, clock)
        self._authenticators = authenticators
        self._trail = Trail(book, clock)
        self._clock = clock

    def sign_in(self, name: str, password: str, code: str, address: str) -> User:
        with self.counted(_key(name), address) as attempt:
            # An unknown name stays out of the trail, because people type their password into the field for it.
            attempt.user = self._users.find(name)
            user = self._users.with_password(name, password)
            if user is None:
                raise Refusal("password-is-wrong", "that name and password do not match")
            if user.has_totp:
                self._authenticators.spend(user, code)
        self.forgive(user)
        return user

    def confirm_password(self, user: User, password: str, address: str) -> None:
        """For one who is signed in already. It is limited too, or an unattended browser would allow any guessing."""
        with self.counted(_key(user.name), address) as attempt:
            attempt.user = user
            if self._users.with_password(user.name, password) is None:
                raise Refusal("password-is-wrong", "that is not your password")
        self.forgive(user)

    @contextmanager
    def counted(self, key: str, address: str) -> Iterator[SignInAttempt]:
        """One try at signing in, which has failed if the block is refused.

        It is written down before it is counted, so that many made at once cannot all pass. One that is over the limit
        is neither checked nor put in the trail, which a stranger could otherwise fill.
        """
        id = self._write_down(key, address)
        sql = "SELECT (SELECT count(*) FROM dfl_attempts WHERE name = ?), count(*) FROM dfl_attempts WHERE address = ?"
        [(of_name, of_address)] = self._database.query(sql, (key, address))
        if of_name > PER_NAME or of_address > PER_ADDRESS:
            self._strike_out(id)
            raise Refusal("attempts-are-used-up", f"too many sign-ins have failed; try again in {_MINUTES} minutes")
        attempt = SignInAttempt()
        try:
            yield attempt
        except Refusal as refusal:
            is_last = of_name == PER_NAME or of_address == PER_ADDRESS
            detail = refusal.message + (f"; more are refused for up to {_MINUTES} minutes" if is_last else "")
            subject = attempt.user.name if attempt.user else ""
            self._trail.record(SYSTEM, [Deed(TrailAction.sign_in_failed, subject, refusal.name, detail, address)])
            raise
        self._strike_out(id)

    def forgive(self, user: User) -> None:
        """Forget the user's failed attempts, which lifts a lock-out."""
        run(self._database, "DELETE FROM dfl_attempts WHERE name = ?", _key(user.name))

    def _write_down(self, key: str, address: str) -> str:
        now = self._clock()
        id = secrets.token_hex(16)
        self._database.execute(
            [
                ("DELETE FROM dfl_attempts WHERE made <= ?", [(micros(now - WINDOW),)]),
                ("INSERT INTO dfl_attempts VALUES (?, ?, ?, ?)", [(id, key, address, micros(now))]),
            ]
        )
        return id

    def _strike_out(self, id: str) -> None:
        run(self._database, "DELETE FROM dfl_attempts WHERE id = ?", id)


def _key(name: str) -> str:
    """Hashed, because people type their password into the field for their name."""
    return digest_of(unicodedata.normalize("NFC", name).strip().casefold())
