"""Rows that someone has handed in, in a form that can wait in the database."""

import json
import re
import secrets
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from hashlib import sha256
from typing import Any, Self
from zoneinfo import ZoneInfo

from msgspec import structs
from pydantic import TypeAdapter, ValidationError

from interfaces.web.approvals.enclosures import papers_in, stored_papers
from ledger import Papers, Refusal, Row, parse_row
from ledger.commands import COMMANDS
from ledger.papers import NO_PAPERS
from ledger.values import Text, faults
from projections.details import details

NOTE = "proposer_note"  # in a form, beside a command's own fields
_TEXT = TypeAdapter[str](Text)


@dataclass(frozen=True, slots=True)
class Submission:
    """`file` is the name of the upload that the rows came from, and `notes` say how it was read.

    `repeats` says what is done with rows whose entries have since been voided or replaced. `note` is the
    proposer's word to the approver. `papers` are the evidence that is kept with the entries.
    """

    rows: tuple[Row, ...]
    restate: bool = False
    file: str = ""
    notes: tuple[str, ...] = ()
    repeats: str | None = None
    note: str = ""
    papers: Papers = NO_PAPERS
    from_feed: bool = False  # it matters only until the submission is recorded or proposed, so it is not stored

    @property
    def is_bulk(self) -> bool:
        return bool(self.file) or self.from_feed

    @classmethod
    def of(cls, rows: Iterable[Row], *, restate: bool = False, file: str = "", notes: Iterable[str] = ()) -> Self:
        return cls(tuple(rows), restate, file, tuple(notes)).with_references()

    def with_references(self, references: Iterator[str] | None = None) -> Self:
        """Payment references derive from a row's `ref`, so it must be the same when previewed and when recorded."""
        references = references or iter(new_reference, "")
        rows = (
            structs.replace(row, ref=next(references)) if row.ref is None and row.at is None else row
            for row in self.rows
        )
        return replace(self, rows=tuple(rows))

    def with_note(self, note: str) -> Self:
        try:
            return replace(self, note=_TEXT.validate_python(note) if note.strip() else "")
        except ValidationError as error:
            raise Refusal("field-is-invalid", f"the note {faults(error)[0][1]}", field=NOTE) from None

    @classmethod
    def loads(cls, text: str, zone: ZoneInfo) -> Self:
        stored = json.loads(text)
        rows = (parse_row(cells, zone, source) for cells, source in stored["rows"])
        return cls(
            tuple(rows),
            stored["restate"],
            stored["file"],
            tuple(stored["notes"]),
            stored.get("repeats"),
            stored.get("note", ""),
            papers_in(stored),
        )

    def dumps(self) -> str:
        rows = [(cells_of(row), row.source) for row in self.rows]
        terms = {
            "restate": self.restate,
            "file": self.file,
            "notes": self.notes,
            "repeats": self.repeats,
            "note": self.note,
        }
        return json.dumps({"rows": rows, **terms, **stored_papers(self.papers)})

    def digest(self) -> str:
        """Two files that give the same rows are one submission."""
        terms: list[object] = [self.restate, self.repeats] if self.repeats else [self.restate]
        if self.papers.note or self.papers.files:
            terms += [self.papers.note, *(file.hash for file in self.papers.files)]
        return sha256(json.dumps([list(map(cells_of, self.rows)), *terms]).encode()).hexdigest()

    def summary(self) -> str:
        if len(self.rows) == 1 and not self.file:
            return f"{self.rows[0].command.verb} {details(self.rows[0].command.content())}".strip()
        counts = Counter(row.command.verb for row in self.rows).most_common()
        return (self.file and f"{self.file}: ") + ", ".join(f"{count:,} {verb}" for verb, count in counts)


def file_in(summary: str) -> tuple[str, dict[str, int]] | None:
    """The name and the count of each command, if this is the summary of a file. It spares reading all the rows."""
    name, _, counts = summary.rpartition(": ")
    if not name or name.partition(" ")[0] in COMMANDS:
        return None
    return name, {verb: int(count.replace(",", "")) for count, verb in re.findall(r"(\d[\d,]*) ([a-z-]+)", counts)}


def new_reference() -> str:
    return f"web-{secrets.token_hex(8)}"


def cells_in(stored: str) -> Iterator[dict[str, Any]]:
    """The rows of a submission as `dumps` wrote it, without the cost of reading them as commands."""
    return (cells for cells, _ in json.loads(stored)["rows"])


def cells_of(row: Row) -> dict[str, Any]:
    at = row.at.isoformat() if isinstance(row.at, date) else row.at
    return {**row.command.content(), **({"at": at} if at else {}), **({"ref": row.ref} if row.ref else {})}
