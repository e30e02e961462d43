"""A `postgresql://` URL: how to connect to it, and how to speak of it without giving away a password."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from psycopg import errors
from psycopg.conninfo import conninfo_to_dict

from ledger.refusals import StoreFault
from ledger.store.database import LOCK_SECONDS, StatementRejected
from ledger.store.postgres_triggers import GAP_CHECK

# Unless the URL says otherwise. Left to the kernel, a call to a host that has vanished waits for up to two hours.
PATIENCE = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 30_000,
}


class ServerAddress:
    """`name` may be shown to anyone. `settings` go to the driver together with `url`."""

    def __init__(self, url: str) -> None:
        parts = _parts_of(url)
        port = f":{parts['port']}" if "port" in parts else ""
        self.url = url
        self.name = f"postgresql://{parts.get('host', '')}{port}/{parts.get('dbname', '')}"
        self.names_a_schema = "search_path" in parts.get("options", os.environ.get("PGOPTIONS", ""))
        self.settings = _settings_beside(parts)
        self._secrets = [secret for secret in (parts.get("password"), os.environ.get("PGPASSWORD")) if secret]

    @contextmanager
    def visit(self) -> Iterator[psycopg.Connection[Any]]:
        """A connection outside the pool, which connects in the background and reports any failure as a time-out."""
        try:
            with psycopg.connect(self.url, **self.settings) as connection:
                yield connection
        except psycopg.Error as error:
            raise self.meaning(error) from None

    def said(self, error: BaseException) -> str:
        """The first line of the driver's message."""
        line = " ".join(str(error).split("\n", 1)[0].split())
        for secret in self._secrets:
            line = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", line)
        return line

    def meaning(self, error: BaseException) -> StoreFault:
        """What a failure of the driver means to someone who uses the book."""
        name = self.name
        said = self.said(error)
        if isinstance(error, errors.LockNotAvailable):
            message = f"another session has held {name} for {LOCK_SECONDS} seconds; try again"
            return StoreFault("book-is-locked", message)
        if isinstance(error, errors.DiskFull):
            return StoreFault("disk-is-full", f"the server of {name} has no room: {said}")
        if isinstance(error, errors.InsufficientPrivilege | errors.ReadOnlySqlTransaction):
            return StoreFault("book-is-read-only", f"this role or server may not do that in {name}: {said}")
        if isinstance(error, errors.UntranslatableCharacter):
            message = f"{name} cannot hold this text: {said}; export the book, and restore it into a UTF8 database"
            return StoreFault("database-is-unsuitable", message)
        if isinstance(error, errors.UndefinedTable) and GAP_CHECK in (error.diag.context or ""):
            message = f"a trigger of {name} looks for the book in another schema; have its owner run dfl rebuild"
            return StoreFault("database-is-unsuitable", message)
        if "unsupported startup parameter" in said:
            return self.options_are_lost()
        if "authentication failed" in said or "no password supplied" in said:
            return StoreFault("sign-in-was-refused", f"{name} did not accept the user or password: {said}")
        if isinstance(error, psycopg.ProgrammingError | psycopg.DataError):
            return StatementRejected(name, said)
        return StoreFault("book-is-unreachable", f"{name} cannot be used: {said}")

    def options_are_lost(self) -> StoreFault:
        message = (
            f"a connection pooler before {self.name} does not pass options on; leave them out of the URL, "
            "and choose the schema with ALTER ROLE ... SET search_path"
        )
        return StoreFault("database-is-unsuitable", message, field="book")


def _parts_of(url: str) -> dict[str, str]:
    try:
        parts = conninfo_to_dict(url)
    except (psycopg.Error, ValueError):
        message = "the postgresql:// URL cannot be read; write special characters in it as %XX"
        raise StoreFault("book-is-unreachable", message, field="book") from None
    # With an unescaped @ or / in a password, the driver takes part of it for the host or the database.
    if re.search(r"@.*@|/.*@", url.split("://", 1)[1].split("?", 1)[0]):
        message = "the postgresql:// URL has a stray @ or /; write them as %40 and %2F in a password"
        raise StoreFault("book-is-unreachable", message, field="book")
    return {key: str(value) for key, value in parts.items()}


def _settings_beside(parts: dict[str, str]) -> dict[str, Any]:
    settings: dict[str, Any] = {key: value for key, value in PATIENCE.items() if key not in parts}
    if "PGCONNECT_TIMEOUT" in os.environ:
        settings.pop("connect_timeout", None)
    settings["autocommit"] = True
    settings["client_encoding"] = "UTF8"
    # Behind a pooler the next transaction may meet another session, where a prepared name means nothing or worse.
    # `ServerSession` lifts this once it has proved to be direct.
    settings["prepare_threshold"] = None
    return settings
