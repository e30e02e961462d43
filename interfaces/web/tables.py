"""The console's own tables. They lie beside the book, outside its log and its exports. Times are microseconds.

A migration only ever adds tables, so servers of the release before can go on while the others are replaced.
"""

from collections.abc import Iterator
from typing import NamedTuple

from eventsourcing.persistence import IntegrityError

from ledger import StoreFault
from ledger.store.database import Database
from ledger.store.sqlite import SQLite


class ConsoleTable(NamedTuple):
    """`server_may` is what a PostgreSQL role that runs a server is granted on it, when a migration adds it."""

    name: str
    columns: str
    server_may: str = ""
    append_only: bool = False


class Migration(NamedTuple):
    """Tables that are added in one transaction. `filling` brings what older tables hold into them."""

    tables: tuple[ConsoleTable, ...]
    filling: tuple[str, ...] = ()


# Release 1 gave a token whatever role its user had at each request. This holds it to the role of the moment.
PIN_TOKENS = """INSERT INTO dfl_grants SELECT digest, role, member, '' FROM dfl_credentials JOIN dfl_users
    ON holder = folded WHERE kind = 'token' AND digest NOT IN (SELECT digest FROM dfl_grants)"""

_RELEASE_1 = Migration(
    (
        ConsoleTable(
            "dfl_users",
            """folded TEXT PRIMARY KEY, name TEXT NOT NULL, role TEXT NOT NULL, member TEXT NOT NULL,
            password TEXT NOT NULL, disabled BIGINT NOT NULL""",
        ),
        ConsoleTable(
            "dfl_credentials",
            """digest TEXT PRIMARY KEY, kind TEXT NOT NULL, holder TEXT NOT NULL, label TEXT NOT NULL,
            issued BIGINT NOT NULL, expires BIGINT NOT NULL, used BIGINT NOT NULL, claim TEXT NOT NULL""",
        ),
        ConsoleTable(
            "dfl_attempts", "id TEXT PRIMARY KEY, name TEXT NOT NULL, address TEXT NOT NULL, made BIGINT NOT NULL"
        ),
        ConsoleTable(
            "dfl_proposals",
            """number BIGINT PRIMARY KEY, summary TEXT NOT NULL, proposer TEXT NOT NULL,
            proposed BIGINT NOT NULL, effect TEXT NOT NULL, status TEXT NOT NULL, decider TEXT NOT NULL,
            decided BIGINT, reason TEXT NOT NULL, first_entry BIGINT, last_entry BIGINT,
            submission TEXT NOT NULL, open_digest TEXT UNIQUE, claim TEXT NOT NULL""",
        ),
        ConsoleTable(
            "dfl_uploads", "id TEXT PRIMARY KEY, holder TEXT NOT NULL, made BIGINT NOT NULL, submission TEXT NOT NULL"
        ),
        ConsoleTable("dfl_approval", "command TEXT PRIMARY KEY, needed BIGINT NOT NULL"),
    )
)
_CONTROLS = Migration(
    (
        ConsoleTable(
            "dfl_trail",
            """number BIGINT PRIMARY KEY, made BIGINT NOT NULL, actor TEXT NOT NULL, action TEXT NOT NULL,
            subject TEXT NOT NULL, value TEXT NOT NULL, detail TEXT NOT NULL, address TEXT NOT NULL,
            hash TEXT NOT NULL""",
            "SELECT, INSERT",
            append_only=True,
        ),
        ConsoleTable(
            "dfl_grants",
            "digest TEXT PRIMARY KEY, role TEXT NOT NULL, member TEXT NOT NULL, scopes TEXT NOT NULL",
            "SELECT",
        ),
        ConsoleTable(
            "dfl_authenticators",
            "holder TEXT PRIMARY KEY, secret TEXT NOT NULL, step BIGINT NOT NULL, claim TEXT NOT NULL",
            "SELECT, INSERT, UPDATE",
        ),
        ConsoleTable(
            "dfl_identities",
            """holder TEXT PRIMARY KEY, issuer TEXT NOT NULL, subject TEXT NOT NULL, lapsed BIGINT NOT NULL,
            UNIQUE (issuer, subject)""",
            "SELECT",
        ),
        ConsoleTable("dfl_addresses", "holder TEXT PRIMARY KEY, email TEXT NOT NULL", "SELECT"),
        ConsoleTable(
            "dfl_requests",
            """digest TEXT PRIMARY KEY, content TEXT NOT NULL, seed TEXT NOT NULL, made BIGINT NOT NULL,
            proposal BIGINT""",
            "SELECT, INSERT, UPDATE, DELETE",
        ),
    ),
    (PIN_TOKENS,),
)
MIGRATIONS = (_RELEASE_1, _CONTROLS)

_APPEND_ONLY = "the trail is append-only"
# Whoever may issue a session runs a server, and whoever may only read the credentials runs one that only reads.
_SERVERS = """SELECT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END,
    bool_or(privilege_type = 'INSERT') FROM pg_class, aclexplode(relacl)
    WHERE pg_class.oid = to_regclass('dfl_credentials') GROUP BY grantee"""


def prepare(database: Database) -> None:
    """Writes nothing if the tables are there, so a replica or a role that may only read gets past it."""
    for migration in MIGRATIONS:
        if not _is_applied(database, migration):
            _apply(database, migration)


def run(database: Database, sql: str, *parameters: object) -> None:
    database.execute([(sql, [parameters])])


def _is_applied(database: Database, migration: Migration) -> bool:
    return {table.name for table in migration.tables} <= database.tables()


def _apply(database: Database, migration: Migration) -> None:
    statements = [sql for table in migration.tables for sql in _creating(database, table)]
    try:
        database.execute((sql, [()]) for sql in (*statements, *migration.filling))
    except (IntegrityError, StoreFault) as error:
        if _is_applied(database, migration):  # another server has just done it
            return
        if isinstance(error, StoreFault) and error.name == "book-is-read-only":
            message = (
                f"the console's tables in {database.name} are missing or from an earlier release, and this account "
                "may not add to them; have the book's owner run dfl user migrate"
            )
            raise StoreFault("tables-are-out-of-date", message, field="book") from None
        raise


def _creating(database: Database, table: ConsoleTable) -> Iterator[str]:
    yield f"CREATE TABLE IF NOT EXISTS {table.name} ({table.columns})"
    if isinstance(database, SQLite):
        yield from _sqlite_triggers(table.name) if table.append_only else ()
        return
    yield from _postgres_triggers(table.name) if table.append_only else ()
    for role, writes in database.query(_SERVERS) if table.server_may else ():
        yield f"GRANT {table.server_may if writes else 'SELECT'} ON {table.name} TO {role}"


def _sqlite_triggers(name: str) -> Iterator[str]:
    refuse = f"BEGIN SELECT RAISE(ABORT, '{_APPEND_ONLY}'); END"
    yield f"CREATE TRIGGER IF NOT EXISTS {name}_no_update BEFORE UPDATE ON {name} {refuse}"
    yield f"CREATE TRIGGER IF NOT EXISTS {name}_no_delete BEFORE DELETE ON {name} {refuse}"
    # This also stops INSERT OR REPLACE, which passes the two above.
    yield f"""CREATE TRIGGER IF NOT EXISTS {name}_in_sequence BEFORE INSERT ON {name}
        WHEN NEW.number IS NOT 1 + coalesce((SELECT max(number) FROM {name}), 0) {refuse}"""


def _postgres_triggers(name: str) -> Iterator[str]:
    yield f"""CREATE OR REPLACE FUNCTION {name}_refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN RAISE EXCEPTION '{_APPEND_ONLY}'; END $$"""
    yield f"""CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {name}
        FOR EACH STATEMENT EXECUTE FUNCTION {name}_refuse_change()"""
    yield f"ALTER TABLE {name} ENABLE ALWAYS TRIGGER append_only"
