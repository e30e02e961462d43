"""The stores that release 1's server left, with its users, tokens and proposals."""

import json
import lzma
import re
from pathlib import Path

import psycopg

FROZEN = Path(__file__).with_name("console-1")


def thawed(location):
    """Puts the store of that kind there, and gives its secrets."""
    if not location.startswith("postgresql"):
        Path(location).write_bytes(lzma.decompress((FROZEN / "sqlite.db.xz").read_bytes()))
        return json.loads((FROZEN / "sqlite.json").read_text())
    dump = lzma.decompress((FROZEN / "postgresql.sql.xz").read_bytes()).decode()
    with psycopg.connect(location, autocommit=True) as connection:
        connection.execute(re.sub(r"^\\.*", "", dump, flags=re.MULTILINE))  # less the commands for psql
    return json.loads((FROZEN / "postgresql.json").read_text())
