"""Checking a password and a code, within limits on failed attempts that hold across all servers."""

import secrets
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from interfaces.web.access.credentials import digest_of
from interfaces.web.access.roles import User
from interfaces.web.access.totp import Authenticators, wrong_code
from interfaces.web.access.users import Users
from interfaces.web.tables import run
from interfaces.web.trail import SYSTEM, Deed, Trail, TrailAction
from ledger import Book, Refusal
from ledger.instants import Clock, micros

WINDOW = timedelta(minutes=15)
PER_NAME = 5
PER_ADDRESS = 50
_MINUTES = WINDOW // timedelta(minutes=1)


def authenticate(book: Book, clock: Clock, name: str, password: str, address: str, code: str | None) -> User:
    """`code` is None where the user is signed in already, and only confirms the password."""
    users = Users(book, clock)
    known = users.find(name)
    # An unknown name stays out of the trail, because people type their password into the field for it.
    with attempt(book, clock, _key(name), address, known.name if known else ""):
        user = users.with_password(name, password)
        if user is None:
            raise Refusal("password-is-wrong", "that name and password do not match")
        if user.has_totp and code is not None:
            _check_code(Authenticators(book, clock), user, code)
    forgive(book, user)
    return user


@contextmanager
def attempt(book: Book, clock: Clock, key: str, address: str, subject: str = "") -> Iterator[None]:
    """One try at signing in, which has failed if the block is refused.

    It is written down before it is counted, so that many made at once cannot all pass. One that is over the limit
    is neither checked nor put in the trail, which a stranger could otherwise fill.
    """
    database = book.log.database
    now = clock()
    id = secrets.token_hex(16)
    database.execute(
        [
            ("DELETE FROM dfl_attempts WHERE made <= ?", [(micros(now - WINDOW),)]),
            ("INSERT INTO dfl_attempts VALUES (?, ?, ?, ?)", [(id, key, address, micros(now))]),
        ]
    )
    sql = "SELECT (SELECT count(*) FROM dfl_attempts WHERE name = ?), count(*) FROM dfl_attempts WHERE address = ?"
    [(of_name, of_address)] = database.query(sql, (key, address))
    if of_name > PER_NAME or of_address > PER_ADDRESS:
        run(database, "DELETE FROM dfl_attempts WHERE id = ?", id)
        raise Refusal("attempts-are-used-up", f"too many sign-ins have failed; try again in {_MINUTES} minutes")
    try:
        yield
    except Refusal as refusal:
        is_last = of_name == PER_NAME or of_address == PER_ADDRESS
        detail = refusal.message + (f"; more are refused for up to {_MINUTES} minutes" if is_last else "")
        Trail(book, clock).record(SYSTEM, [Deed(TrailAction.sign_in_failed, subject, refusal.name, detail, address)])
        raise
    run(database, "DELETE FROM dfl_attempts WHERE id = ?", id)


def forgive(book: Book, user: User) -> None:
    run(book.log.database, "DELETE FROM dfl_attempts WHERE name = ?", _key(user.name))


def _check_code(authenticators: Authenticators, user: User, code: str) -> None:
    if not code.strip():
        raise Refusal("code-is-needed", "give the code from your authenticator app as well", field="code")
    if not authenticators.spend(user, code):
        raise wrong_code()


def _key(name: str) -> str:
    """Hashed, because people type their password into the field for their name."""
    return digest_of(unicodedata.normalize("NFC", name).strip().casefold())
