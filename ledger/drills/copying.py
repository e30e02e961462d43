"""Copying a book into a practice book.

The copy is chained anew with a mark in every header, entry 1 included. So it shares no hash with the real book, and no
void, restatement or shortening of it gives a book without the mark.
"""

from collections.abc import Iterator
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from eventsourcing.persistence import IntegrityError
from msgspec.structs import replace

from ledger.appending.drill_clock import DrillTime
from ledger.book import Book, actor_named
from ledger.commands.drills import StartDrill
from ledger.commands.evidence import EraseFile
from ledger.commands.rows import Row
from ledger.drills.steps import sealed_step
from ledger.history import History
from ledger.instants import TICK, micros
from ledger.refusals import Refusal
from ledger.store import concordance, searching, snapshots, totals
from ledger.store.database import Mark
from ledger.store.drill_mark import DrillMark
from ledger.store.entries import GENESIS, Entry, resealed
from ledger.store.files import FileTable
from ledger.store.log import NO_MARK, Log
from ledger.store.opening import already_exists, empty_log
from ledger.store.register import register_of

LONGEST_NAME = 60


def last_to_copy(book: Book, history: History) -> Mark:
    """The last entry known before any was recorded that takes effect after the history's instant."""
    number = searching.before(book.log, micros(history.as_of + TICK), history.entry)
    return book.log.whole(number)


def start_drill(
    book: Book, history: History, location: str | Path, *, name: str | None = None, actor: str | None = None
) -> Book:
    """A new practice book, whose clock starts at the history's instant. The book that is copied is only read."""
    began = book.clock().astimezone(UTC)
    mark = DrillMark(_checked(name or f"Drill of {began.astimezone(book.zone):%Y-%m-%d %H:%M}"), began)
    starter = actor_named(actor)
    source = book.log
    last = last_to_copy(book, history)
    start = StartDrill(book=source.mark(1).hash, entry=last.number, hash=last.hash)
    revision = History(source, last, history.as_of).state.revision
    with closing(empty_log(location)) as log:
        try:
            with log.database.recording():
                copied = log.take(_copies(source, last, mark, history.as_of), NO_MARK)
                time = DrillTime(history.as_of, replace(mark, real=began))
                head = log.append([sealed_step(start, copied, time, starter, revision)], copied)
                erased = _copy_files(source, last, FileTable(log.database))
        except IntegrityError:
            raise already_exists(log.database.name) from None
        snapshots.save_or_warn(log, snapshots.remake(log, head.number))
        concordance.extend_or_warn(log, 0, head.number)
        totals.extend_or_warn(log, 0, head.number)
    practice = Book.open(location, clock=book.clock)
    if erased:
        erasures = [Row(EraseFile(file_id=hash, reason="the book that was copied has erased it")) for hash in erased]
        practice.record_all(erasures, actor=starter)
    return practice


def _checked(name: str) -> str:
    if not (name.strip() and name.isprintable() and len(name) <= LONGEST_NAME):
        message = f"a drill's name is one line of at most {LONGEST_NAME} characters"
        raise Refusal("field-is-invalid", message, field="name")
    return name.strip()


def _copies(source: Log, last: Mark, mark: DrillMark, start: datetime) -> Iterator[Entry]:
    """What was recorded after the drill's clock starts, as in an import of history, counts as recorded at the start."""
    previous = GENESIS
    for entry in source.entries(0, last.number):
        copy = resealed(entry, prev=previous, recorded=min(entry.recorded, start), drill=mark)
        previous = copy.hash
        yield copy


def _copy_files(source: Log, last: Mark, table: FileTable) -> list[str]:
    """Returns the hashes of those that have been erased since the last entry that is copied."""
    copied = register_of(source, last.number)
    still_kept = register_of(source, source.head().number).kept()
    if hashes := [hash for hash in copied.kept() if hash in still_kept]:
        for hash, content in copied.contents(source.files, hashes):
            table.keep({hash: content})
    return [hash for hash in copied.kept() if hash not in still_kept]
