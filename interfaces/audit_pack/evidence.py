"""The notes and files behind the entries of a pack."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from interfaces.files.names import without_accents
from ledger import Book, History
from ledger.store.evidence import ID_DIGITS
from projections import Answer, view
from projections.year_end.lateness import late_entries_of

FOLDER = "evidence"
_NAME_LENGTH = 80


def evidence_of_period(history: History, start: datetime) -> Answer:
    """Of the entries that took effect in the period, and of the late ones, which may take effect after it."""
    numbers = {entry.slot for entry in history.recorded(since=start) if start <= entry.at <= history.as_of}
    latest = history.as_of
    for late in late_entries_of(history, start):
        numbers |= {entry.slot for entry in (late.entry, late.replaced) if entry}
        latest = max(latest, late.entry.at)
    answer = view("evidence", history.at(latest))
    rows = [row for row in answer.rows if not numbers.isdisjoint(range(row.entry, row.last_entry + 1))]
    return replace(answer, rows=rows, as_of=history.as_of.astimezone(history.rulebook.zone))


def kept_files(book: Book, evidence: Answer, notes: list[str]) -> Iterator[tuple[str, bytes]]:
    """Each once, by its name in the pack. An erasure holds even if the pack is of an earlier state of knowledge."""
    register = book.history().evidence()
    named = dict.fromkeys(row.hash for row in evidence.rows if row.hash)
    kept = [hash for hash in named if register.files[hash].is_kept]
    if lacking := len(named) - len(kept):
        notes.append(f"{lacking:,} of the {len(named):,} files of evidence have been erased, or were never kept.")
    if kept and (why := book.log.files.out_of_sight()):
        notes.append(f"The files of evidence are left out, because {why}.")
    elif kept:
        for hash, content in register.contents(book.log.files, kept):
            yield f"{FOLDER}/{hash[:ID_DIGITS]}-{_plain_name(register.files[hash].name)}", content


def _plain_name(name: str) -> str:
    """Safe on every file system, and in a list for sha256sum."""
    return re.sub(r"[^A-Za-z0-9.]+", "-", without_accents(name))[-_NAME_LENGTH:].rstrip(".")
