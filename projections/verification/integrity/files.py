"""Comparing the files of a book or an export with the hashes that its entries hold."""

from collections.abc import Callable, Collection, Iterator

from ledger.phrases import counted
from ledger.store.files import FileShelf
from ledger.store.register import EvidenceRegister
from projections.verification.integrity.damage import Flaw
from projections.verification.integrity.verdict import Integrity

FILES = "files"


def check_files(
    integrity: Integrity, register: EvidenceRegister, shelf: FileShelf, erased_since: Callable[[], Collection[str]]
) -> None:
    """`erased_since` gives the hashes of files that were erased while the entries were being checked."""
    kept = register.kept()
    erased = [file for file in register.files.values() if file.erased_by]
    if unkept := len(register.files) - len(kept) - len(erased):
        integrity.notes.append(f"Of {counted(unkept, 'file')}, the book was given only the hash.")
    if erased:
        files = counted(len(erased), "file")
        integrity.notes.append(f"The house has erased {files}; the view evidence gives the reasons.")
    if not (kept or erased):
        return
    if why := shelf.out_of_sight():
        integrity.skipped[FILES] = why
        return

    def flaws() -> Iterator[Flaw]:
        for hash, content in shelf.found(kept):
            file = register.files[hash]
            if (fault := file.fault(content)) and not (content is None and hash in erased_since()):
                yield Flaw(file.entry, fault)

    integrity.conclude(FILES, flaws(), f"{counted(len(kept), 'file')} kept, each with the hash that its entry holds")
    for hash, content in shelf.found(file.hash for file in erased):
        if content is not None:
            integrity.notes.append(f"Although it was erased, {register.files[hash].title} is still stored.")
