"""Keeping evidence with an append, and erasing files, in the transaction that records the entries.

No rule can do this: a rule sees neither the log nor the files. What is handed in with rows goes into the header of the
first new entry, so that it adds no entry of its own.
"""

import logging
from collections.abc import Iterator, Sequence

from ledger.appending.intake import Intake
from ledger.commands.evidence import Attach, EraseFile
from ledger.papers import Attachment, Papers
from ledger.receipts import Receipt
from ledger.refusals import Refusal, StoreFault
from ledger.store import searching
from ledger.store.database import FILES, Mark
from ledger.store.entries import Entry
from ledger.store.evidence import LARGEST_FILE, Evidence, NamedFile
from ledger.store.files import FileTable
from ledger.store.log import Log
from ledger.store.register import register_of

_NO_TABLE = f"have the owner of the database run dfl rebuild, and grant SELECT, INSERT and DELETE on {FILES}"
_log = logging.getLogger("ledger")


class Filing:
    """The evidence of one attempt to append. Its refusals are added to the intake's."""

    def __init__(self, log: Log, papers: Papers, intake: Intake, *, dry_run: bool = False) -> None:
        self._log = log
        self._papers = papers
        self._head = intake.head
        self._table = FileTable(log.database)
        self._erased: list[str] = []
        self._kept: dict[str, bytes] = {}
        intake.refusals += self._refusals(intake)
        has_files = bool(self._erased or papers.files or papers.sources)
        self._can_keep = dry_run or not (has_files and intake.orders) or self._table.made_ready()
        if not self._can_keep and (self._erased or papers.files):
            raise StoreFault("book-is-read-only", f"this role cannot keep or erase files; {_NO_TABLE}")
        self.evidence = self._evidence(len(intake.orders)) if papers else None

    def _refusals(self, intake: Intake) -> Iterator[tuple[int, Refusal]]:
        for _, row in intake.having(Attach.verb, EraseFile.verb):
            try:
                if type(row.command) is Attach:
                    self._check_attach(row.command, is_alone=len(intake.orders) == 1)
                elif type(row.command) is EraseFile:
                    self._check_erasure(row.command)
            except StoreFault:
                raise
            except Refusal as refusal:
                yield row.place, refusal.located(row.source)

    def _check_attach(self, command: Attach, *, is_alone: bool) -> None:
        if not (is_alone and (self._papers.note or self._papers.files)):
            message = "attach needs a note or a file, so it is given by itself and never in a journal"
            raise Refusal("evidence-is-missing", "give a note or a file" if is_alone else message, field="note")
        if not searching.named(self._log, command.target, self._head.number):
            raise searching.unknown_target(command.target)

    def _check_erasure(self, command: EraseFile) -> None:
        file = register_of(self._log, self._head.number).kept_file(command.file_id)
        if file.hash in self._erased:
            raise Refusal("file-was-erased", f"{file.title} is erased by an earlier row", field="file_id")
        if any(given.hash.startswith(command.file_id) for given in (*self._papers.files, *self._papers.sources)):
            raise Refusal("file-was-erased", f"{file.title} cannot be erased and attached at once", field="file_id")
        self._erased.append(file.hash)

    def _evidence(self, rows: int) -> Evidence:
        named: dict[tuple[str, str], NamedFile] = {}
        for file in (*self._papers.sources, *self._papers.files):
            if self._can_keep and file.content is not None and file.size <= LARGEST_FILE:
                self._kept[file.hash] = file.content
            named[file.name, file.hash] = NamedFile(file.name, file.hash, file.size, file.hash in self._kept)
        return Evidence(self._papers.note, tuple(named.values()), self._head.number + rows if rows > 1 else None)

    def check(self, receipt: Receipt) -> None:
        """Once the rows are decided. A note or a file that was asked for is never dropped without a word."""
        papers = self._papers
        if not (papers.note or papers.files) or (receipt.entries and receipt.entries[0].evidence):
            return
        if receipt.entries:
            message = "a note or a file needs revision 2 of the rules, and the book is at 1; see upgrade"
            raise Refusal("book-needs-an-upgrade", message, field="note" if papers.note else "attach")
        if not self._was_given_with({skipped.entry for skipped in receipt.skipped}):
            message = "there is no new row for this note or file to go with; add it to a recorded entry with attach"
            raise Refusal("evidence-has-no-entry", message, field="note" if papers.note else "attach")

    def _was_given_with(self, numbers: set[int]) -> bool:
        """Whether this is a retry, whose evidence came with its rows the first time."""
        exhibits = register_of(self._log, self._head.number).exhibits
        given = [each.evidence for each in exhibits if not numbers.isdisjoint(each.numbers)]
        hashes = {file.hash for evidence in given for file in evidence.files}
        notes = {"", *(evidence.note for evidence in given)}
        return self._papers.note in notes and all(file.hash in hashes for file in self._papers.files)

    def append(self, entries: Sequence[Entry]) -> Mark:
        """As `Log.append`. The files are kept and erased with the entries, or not at all."""
        kept = self._kept if entries[0].evidence else {}
        if kept or self._erased:
            with self._log.database.recording():
                last = self._log.append(entries, self._head)
                self._table.keep(kept)
                self._table.erase(self._erased)
        else:
            last = self._log.append(entries, self._head)
        for source in self._papers.sources if entries[0].evidence else ():
            self._tell_if_left_out(source)
        return last

    def _tell_if_left_out(self, source: Attachment) -> None:
        if source.size > LARGEST_FILE:
            why = f"it is larger than {LARGEST_FILE // 2**20} MiB, so keep it yourself"
            _log.warning("the book holds only the hash of %s: %s", source.name, why)
        elif not self._can_keep and source.content is not None:
            _log.warning("the book holds only the hash of %s: %s", source.name, _NO_TABLE)
