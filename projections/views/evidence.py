from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from pydantic import Field

from ledger import Entry, History
from ledger.revising import FIRST_REVISION
from ledger.store.entries import format_at
from ledger.store.evidence import ID_DIGITS, NamedFile
from ledger.store.register import Exhibit, FileOnRecord
from ledger.store.searching import unknown_target
from ledger.values import Name
from projections.declaration import AUDIT, Filters, Note, declare


class EvidenceFilters(Filters):
    target: Name | None = Field(None, description="Only that of one entry: its reference, or its number as #42")


class EvidenceItem(NamedTuple):
    """A note or a file. It belongs to a run of entries, and to their restatements.

    Columns:
        entry: The first entry that it belongs to.
        last_entry: The last entry that it belongs to.
        kind: note or file.
        what: The text of the note, or the name of the file.
        id: The start of the file's hash, by which save-file and erase-file name it.
        status: kept, voided, erased, or hash only if the book never held the file's content.
        size: The file's size in bytes.
        given_in: The entry that came with it, or that attached it later.
        recorded: When that entry was recorded.
        actor: Who gave it.
        erased_in: The entry that erased the file, if one has.
        reason: Why the file was erased.
        hash: The SHA-256 of the file.
    """

    entry: int
    last_entry: int
    kind: str
    what: str
    id: str
    status: str
    size: int | None
    given_in: int
    recorded: datetime
    actor: str
    erased_in: int | None
    reason: str
    hash: str


@declare(
    EvidenceItem,
    group=AUDIT,
    extras=("given_in", "erased_in", "reason", "size", "actor", "recorded", "hash"),
    parties=(),
    ignores=("member", "service"),
)
def evidence(history: History, options: EvidenceFilters) -> Iterator[EvidenceItem | Note]:
    """The notes and files of the entries that had taken effect, also those that were attached later."""
    wanted = history.named(options.target) if options.target else None
    if options.target and not wanted:
        raise unknown_target(options.target)
    if history.numbered(history.entry).format == format_at(FIRST_REVISION):
        yield Note("A book at revision 1 of the rules keeps no notes or files, not even those that it imports.")
    register = history.evidence()
    voided = history.replacements()
    zone = history.rulebook.zone
    for exhibit in register.exhibits:
        given = exhibit.given_in
        subject = _subject(history, exhibit)
        numbers = range(subject.slot, subject.slot + 1) if exhibit.target else exhibit.numbers
        if subject.at > history.as_of or (wanted and wanted.slot not in numbers):
            continue
        is_withdrawn = bool(exhibit.target) and given.number in voided
        item = EvidenceItem(
            entry=numbers[0],
            last_entry=numbers[-1],
            kind="note",
            what=exhibit.evidence.note,
            id="",
            status="voided" if is_withdrawn else "kept",
            size=None,
            given_in=given.number,
            recorded=given.recorded.astimezone(zone),
            actor=given.actor,
            erased_in=None,
            reason="",
            hash="",
        )
        if exhibit.evidence.note:
            yield item
        for file in exhibit.evidence.files:
            yield _of_file(item, file, register.files[file.hash])


def _subject(history: History, exhibit: Exhibit) -> Entry:
    """A target is looked up in the book as it then was, since a later reference may look like a number."""
    given = exhibit.given_in
    return (history.named(exhibit.target, before=given.number) if exhibit.target else None) or given


def _of_file(item: EvidenceItem, file: NamedFile, fate: FileOnRecord) -> EvidenceItem:
    item = item._replace(kind="file", what=file.name, id=file.hash[:ID_DIGITS], size=file.size, hash=file.hash)
    if fate.erased_by:
        reason = fate.erased_by.data["command"]["reason"]
        return item._replace(status="erased", erased_in=fate.erased_by.number, reason=reason)
    return item if fate.is_kept else item._replace(status="hash only")
