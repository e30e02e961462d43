"""The console's own tables. They lie beside the book, outside its log and its exports. Times are microseconds."""

from contextlib import suppress

from eventsourcing.persistence import IntegrityError

from ledger.store.database import Database

TABLES = {
    "dfl_users": """folded TEXT PRIMARY KEY, name TEXT NOT NULL, role TEXT NOT NULL, member TEXT NOT NULL,
        password TEXT NOT NULL, disabled BIGINT NOT NULL""",
    "dfl_credentials": """digest TEXT PRIMARY KEY, kind TEXT NOT NULL, holder TEXT NOT NULL, label TEXT NOT NULL,
        issued BIGINT NOT NULL, expires BIGINT NOT NULL, used BIGINT NOT NULL, claim TEXT NOT NULL""",
    "dfl_attempts": "id TEXT PRIMARY KEY, name TEXT NOT NULL, address TEXT NOT NULL, made BIGINT NOT NULL",
    "dfl_proposals": """number BIGINT PRIMARY KEY, summary TEXT NOT NULL, proposer TEXT NOT NULL,
        proposed BIGINT NOT NULL, effect TEXT NOT NULL, status TEXT NOT NULL, decider TEXT NOT NULL,
        decided BIGINT, reason TEXT NOT NULL, first_entry BIGINT, last_entry BIGINT,
        submission TEXT NOT NULL, open_digest TEXT UNIQUE, claim TEXT NOT NULL""",
    "dfl_uploads": "id TEXT PRIMARY KEY, holder TEXT NOT NULL, made BIGINT NOT NULL, submission TEXT NOT NULL",
    "dfl_approval": "command TEXT PRIMARY KEY, needed BIGINT NOT NULL",
}


def prepare(database: Database) -> None:
    """Writes nothing if the tables are there, so a replica or a role that may only read gets past it."""
    present = database.tables()
    for name, columns in TABLES.items():
        if name not in present:
            with suppress(IntegrityError):  # another server has just made it
                run(database, f"CREATE TABLE IF NOT EXISTS {name} ({columns})")


def run(database: Database, sql: str, *parameters: object) -> None:
    database.execute([(sql, [parameters])])
