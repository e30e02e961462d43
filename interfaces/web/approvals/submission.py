"""Rows that someone has handed in, in a form that can wait in the database."""

import json
import secrets
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from hashlib import sha256
from typing import Any, Self
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from ledger import Row, parse_row
from projections.details import details


@dataclass(frozen=True, slots=True)
class Submission:
    """`file` is the name of the upload that the rows came from, and `notes` say how it was read.

    `repeats` says what is done with rows whose entries have since been voided or replaced.
    """

    rows: tuple[Row, ...]
    restate: bool = False
    file: str = ""
    notes: tuple[str, ...] = ()
    repeats: str | None = None

    @classmethod
    def of(cls, rows: Iterable[Row], *, restate: bool = False, file: str = "", notes: Iterable[str] = ()) -> Self:
        """Payment references derive from a row's `ref`, so it must be the same when previewed and when recorded."""
        fixed = (replace(row, ref=new_reference()) if row.ref is None and row.at is None else row for row in rows)
        return cls(tuple(fixed), restate, file, tuple(notes))

    @classmethod
    def loads(cls, text: str, zone: ZoneInfo) -> Self:
        stored = json.loads(text)
        rows = (parse_row(cells, zone, source) for cells, source in stored["rows"])
        return cls(tuple(rows), stored["restate"], stored["file"], tuple(stored["notes"]), stored.get("repeats"))

    def dumps(self) -> str:
        rows = [(cells_of(row), row.source) for row in self.rows]
        terms = {"restate": self.restate, "file": self.file, "notes": self.notes, "repeats": self.repeats}
        return json.dumps({"rows": rows, **terms})

    def digest(self) -> str:
        terms = [self.restate, self.repeats] if self.repeats else [self.restate]
        return sha256(json.dumps([list(map(cells_of, self.rows)), *terms]).encode()).hexdigest()

    def summary(self) -> str:
        if len(self.rows) == 1 and not self.file:
            return f"{self.rows[0].command.verb} {details(self.rows[0].command.content())}".strip()
        counts = Counter(row.command.verb for row in self.rows).most_common()
        return f"{self.file}: " + ", ".join(f"{count:,} {verb}" for verb, count in counts)


def new_reference() -> str:
    return f"web-{secrets.token_hex(8)}"


def cells_of(row: Row) -> dict[str, Any]:
    at = row.at.isoformat() if isinstance(row.at, date) else row.at
    return {**row.command.content(), **({"at": at} if at else {}), **({"ref": row.ref} if row.ref else {})}
