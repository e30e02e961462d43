"""What a pack holds."""

import io
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from hashlib import sha256
from typing import NamedTuple

from interfaces.audit_pack import PackFormat, PackTerms
from interfaces.audit_pack.cover_note import CoverNote
from interfaces.audit_pack.evidence import evidence_of_period, kept_files
from interfaces.documents.notice_sets import list_of_files, notice_files
from interfaces.files.csv_view import BYTE_ORDER_MARK, csv_bytes
from interfaces.files.postings import postings_answer
from interfaces.files.xlsx_view import write_xlsx
from ledger import Book, History, Refusal
from ledger.instants import TICK
from ledger.store.checkpoints import Checkpoint
from projections import Answer, view
from projections.general_ledger import GeneralLedger
from projections.notices import Walk, matters_of
from projections.verification import verify
from projections.year_end.period import period_start

LETTERS = "letters"
SUMS = "SHA256SUMS"


class PackFile(NamedTuple):
    name: str
    content: bytes


class AuditPack:
    """The book is verified first. One that lacks integrity gives no pack, since no figure of it could be trusted."""

    def __init__(self, book: Book, history: History, terms: PackTerms) -> None:
        self._book = book
        self._history = history
        self._terms = terms
        self.start: datetime = period_start(history, terms.since).astimezone(book.zone)
        self.checkpoint = Checkpoint.of(history.numbered(1), history.numbered(history.entry), terms.key)
        proof = terms.proof
        if terms.authority:
            self.checkpoint = terms.authority.stamp(self.checkpoint, terms.key)
            proof = replace(proof, checkpoints={**proof.checkpoints, "the pack's checkpoint": self.checkpoint})
        self.report = verify(book, proof)
        if not self.report.integrity.ok:
            first = self.report.integrity.findings[0]
            message = f"no pack was written, because the check of {first.check} fails: {first.message}; see dfl verify"
            raise Refusal("book-lacks-integrity", message)
        self.cover_note = CoverNote(history, self.start, self.report, self.checkpoint)

    def files(self) -> Iterator[PackFile]:
        """One at a time. The last list the hashes of all before them, and sign that list."""
        sums = []
        for file in self._listed():
            sums.append(f"{sha256(file.content).hexdigest()}  {file.name}\n")
            yield file
        listing = "".join(sums).encode()
        yield PackFile(SUMS, listing)
        if self._terms.key:
            yield PackFile(f"{SUMS}.sig", self._terms.key.sign(listing))

    def _listed(self) -> Iterator[PackFile]:
        yield from self._figures()
        yield from self._entries()
        yield from self._evidence()
        if self._terms.letters:
            yield from self._letters()
        verdicts = "\n".join([*self.report.json_lines(), ""])
        yield self._described("verification.json", "Both verdicts on the whole book", verdicts.encode())
        yield self._described("checkpoint.json", "The last entry that the pack knows", self.checkpoint.dump())
        yield PackFile("README.txt", self.cover_note.text().encode())

    def _figures(self) -> Iterator[PackFile]:
        history = self._history
        since = self._terms.since
        rolled = view("roll-forward", history, since=since)
        self.cover_note.totals = rolled.totals()
        yield self._table("roll-forward", "Each account's opening, movements and closing", rolled)
        yield self._of_period("movements", "Those movements, by command")
        yield self._of_period("ledger-tie", "Each general-ledger account, beside what it counts for in the fund")
        postings = postings_answer(history, GeneralLedger(history, self.start))
        yield self._table("general-ledger", "The period's postings", postings)
        yield self._table("opening-balances", "The balances before", view("balances", history.at(self.start - TICK)))
        yield self._table("closing-balances", "The balances at the end", view("balances", history))
        yield self._table("collateral", "Each holding at the end", view("collateral", history))
        yield self._of_period("obligations", "What was open at any time in the period")
        yield self._table("waterfall", "Who has borne each default", view("waterfall", history))
        yield self._table("recoveries", "What they have got back", view("recoveries", history))

    def _entries(self) -> Iterator[PackFile]:
        yield self._of_period("log", "Every entry that took effect in the period")
        yield self._of_period("late-entries", "Backdated entries, corrections, upgrades and reopened periods")
        yield self._of_period("late-changes", "Each figure that those changed")
        terms = self._terms
        for name, about, with_postings in (
            ("sample", "A sample of all entries", False),
            ("sample-with-postings", "A sample of those that move value", True),
        ):
            options = {"since": terms.since, "seed": terms.seed, "size": terms.size, "with_postings": with_postings}
            yield self._table(name, about, view("sample", self._history, **options))

    def _evidence(self) -> Iterator[PackFile]:
        listed = evidence_of_period(self._history, self.start)
        yield self._table("evidence", "The entries' notes and files. A file's name begins with its id", listed)
        if self._terms.evidence:
            yield from map(PackFile._make, kept_files(self._book, listed, self.cover_note.remarks))

    def _letters(self) -> Iterator[PackFile]:
        history = self._history
        letters = list(notice_files(history, matters_of(Walk(history, "confirmation"), self.start)))
        yield from (PackFile(f"{LETTERS}/{letter.name}", letter.content) for letter in letters)
        listing = self._marked(list_of_files(history, letters))
        yield self._described(f"{LETTERS}/confirmation.csv", "Whose each confirmation letter is", listing, len(letters))

    def _of_period(self, name: str, about: str) -> PackFile:
        return self._table(name, about, view(name, self._history, since=self._terms.since))

    def _table(self, stem: str, about: str, answer: Answer) -> PackFile:
        self.cover_note.add_notes(stem, answer)
        if self._terms.format is PackFormat.xlsx:
            write_xlsx(answer, workbook := io.BytesIO())
            return self._described(f"{stem}.xlsx", about, workbook.getvalue(), len(answer.rows))
        content = self._marked(csv_bytes(answer.view.columns, answer.rows, is_drill=bool(answer.drill)))
        return self._described(f"{stem}.csv", about, content, len(answer.rows))

    def _marked(self, csv: bytes) -> bytes:
        return csv if self._terms.format is PackFormat.csv else BYTE_ORDER_MARK.encode() + csv

    def _described(self, name: str, about: str, content: bytes, rows: int | None = None) -> PackFile:
        self.cover_note.contents[name] = about if rows is None else f"{about} ({rows:,})"
        return PackFile(name, content)
