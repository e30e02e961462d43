"""Checking a password, within limits on failed attempts that hold across all servers."""

import secrets
import unicodedata
from datetime import timedelta

from interfaces.web.access.credentials import digest_of
from interfaces.web.access.roles import User
from interfaces.web.access.users import Users
from interfaces.web.tables import run
from ledger import Book, Refusal
from ledger.instants import Clock, micros

WINDOW = timedelta(minutes=15)
PER_NAME = 5
PER_ADDRESS = 50


def authenticate(book: Book, clock: Clock, name: str, password: str, address: str) -> User:
    """The attempt is written down before it is counted, so that many made at once cannot all pass."""
    database = book.log.database
    now = clock()
    attempt = secrets.token_hex(16)
    database.execute(
        [
            ("DELETE FROM dfl_attempts WHERE made <= ?", [(micros(now - WINDOW),)]),
            ("INSERT INTO dfl_attempts VALUES (?, ?, ?, ?)", [(attempt, _key(name), address, micros(now))]),
        ]
    )
    sql = "SELECT (SELECT count(*) FROM dfl_attempts WHERE name = ?), count(*) FROM dfl_attempts WHERE address = ?"
    [(of_name, of_address)] = database.query(sql, (_key(name), address))
    if of_name > PER_NAME or of_address > PER_ADDRESS:
        run(database, "DELETE FROM dfl_attempts WHERE id = ?", attempt)
        minutes = WINDOW // timedelta(minutes=1)
        raise Refusal("attempts-are-used-up", f"too many sign-ins have failed; try again in {minutes} minutes")
    if user := Users(book).with_password(name, password):
        forgive(book, user)
        return user
    raise Refusal("password-is-wrong", "that name and password do not match")


def forgive(book: Book, user: User) -> None:
    run(book.log.database, "DELETE FROM dfl_attempts WHERE name = ?", _key(user.name))


def _key(name: str) -> str:
    """Hashed, because people type their password into the field for their name."""
    return digest_of(unicodedata.normalize("NFC", name).strip().casefold())
