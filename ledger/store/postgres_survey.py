"""A first look at a PostgreSQL database: whether it can hold a book, and in which schema the book is."""

import logging
import re
from typing import NamedTuple
from urllib.parse import quote

from ledger.refusals import StoreFault
from ledger.store.database import ENTRIES
from ledger.store.postgres_address import ServerAddress

OLDEST = 14  # the first with CREATE OR REPLACE TRIGGER
USUAL_SCHEMA = "public"
_SURVEY = f"""SELECT current_schemas(false)::text[], current_setting('server_encoding'), ARRAY(
    SELECT nspname::text FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
    WHERE relname = '{ENTRIES}' AND relkind = 'r' ORDER BY 1)"""
_PATH_IS_THE_CLIENTS = "SELECT 1 FROM pg_settings WHERE name = 'search_path' AND source IN ('client', 'session')"
_log = logging.getLogger("ledger")


class Survey(NamedTuple):
    """`path` lists the schemas of the search path that this role can use, and `books` all those that hold a book."""

    path: list[str]
    encoding: str
    books: list[str]

    @property
    def schema(self) -> str:
        """The first on the path that holds a book, as a query finds it; failing that, where a new one would go."""
        holding = [schema for schema in self.path if schema in self.books]
        return next(iter(holding or self.path), USUAL_SCHEMA)


def survey(address: ServerAddress) -> Survey:
    with address.visit() as connection:
        version = connection.info.server_version // 10_000
        if version < OLDEST:
            message = f"{address.name} runs PostgreSQL {version}, and a book needs {OLDEST} or later"
            raise StoreFault("database-is-unsuitable", message, field="book")
        if address.names_a_schema and not connection.execute(_PATH_IS_THE_CLIENTS).fetchall():
            raise address.options_are_lost()
        [row] = connection.execute(_SURVEY).fetchall()
    found = Survey(*row)
    _check_schema_name(found.schema)
    for other in found.path:
        if other in found.books and other != found.schema:
            _log.warning(
                "the search path leads to two books; the one in schema %s is used, and the other is at %s",
                found.schema,
                name_with_schema(address.name, other),
            )
    return found


def _check_schema_name(schema: str) -> None:
    """The recorder would take a per cent sign for a parameter, and the datastore trims spaces."""
    if "%" in schema or schema != schema.strip():
        message = f'the schema "{schema}" has a per cent sign in its name or a space at one end; rename it'
        raise StoreFault("database-is-unsuitable", message, field="book")


def name_with_schema(name: str, schema: str) -> str:
    """A URL that leads to one schema alone."""
    if not re.fullmatch(r"[a-z_][a-z0-9_]*", schema):
        schema = '"' + schema.replace('"', '""') + '"'
    option = "-csearch_path=" + re.sub(r"([\s\\])", r"\\\1", schema)
    return f"{name}?options={quote(option, safe='')}"
