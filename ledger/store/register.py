"""All the evidence that a book's entries name, and what has become of each file."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from hashlib import sha256
from typing import NamedTuple

from ledger.commands.evidence import Attach, EraseFile
from ledger.refusals import Refusal, StoreFault
from ledger.store import searching
from ledger.store.entries import Entry
from ledger.store.evidence import ID_DIGITS, Evidence
from ledger.store.files import FileShelf
from ledger.store.log import Log

_WORDS = [f'"{word}"'.encode() for word in ("evidence", EraseFile.verb)]


@dataclass(slots=True)
class FileOnRecord:
    """`name` and `entry` are those with which it was first given. `erased_by` is the entry that erased it."""

    hash: str
    name: str
    entry: int
    is_kept: bool = False
    erased_by: Entry | None = None

    @property
    def title(self) -> str:
        return f"the file {self.name} ({self.hash[:ID_DIGITS]}) of entry {self.entry}"

    def fault(self, content: bytes | None) -> str:
        """What is wrong with that which stands under its hash, or nothing."""
        if content is None:
            return f"{self.title} is missing"
        if sha256(content).hexdigest() != self.hash:
            return f"{self.title} has been changed: its hash is not the one in the entry"
        return ""


class Exhibit(NamedTuple):
    """Evidence, and the entry in which it was given. One that was given later names its `target`."""

    given_in: Entry
    evidence: Evidence
    target: str = ""

    @property
    def numbers(self) -> range:
        """The entries that were recorded with it."""
        return range(self.given_in.number, (self.evidence.last or self.given_in.number) + 1)


class EvidenceRegister:
    """It is told of entries in the order recorded. The last to give or erase a file says whether it is kept."""

    def __init__(self) -> None:
        self.exhibits: list[Exhibit] = []
        self.files: dict[str, FileOnRecord] = {}

    def noting(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        """Passes the entries on, for a reader that goes through them all anyway."""
        for entry in entries:
            self.note(entry)
            yield entry

    def note(self, entry: Entry) -> None:
        if entry.evidence:
            self._note_given(entry, entry.evidence)
        if entry.verb == EraseFile.verb and isinstance(command := entry.command, EraseFile):
            for file in self.matching(command.file_id):
                file.is_kept = False
                file.erased_by = entry

    def _note_given(self, entry: Entry, evidence: Evidence) -> None:
        command = entry.command if entry.verb == Attach.verb else None
        self.exhibits.append(Exhibit(entry, evidence, command.target if isinstance(command, Attach) else ""))
        for named in evidence.files:
            file = self.files.setdefault(named.hash, FileOnRecord(named.hash, named.name, entry.number))
            if named.kept:
                file.is_kept = True
                file.erased_by = None

    def matching(self, digits: str) -> list[FileOnRecord]:
        return [file for hash, file in self.files.items() if hash.startswith(digits)]

    def kept(self) -> list[str]:
        """The hashes of the files that the book must hold."""
        return [hash for hash, file in self.files.items() if file.is_kept]

    def kept_file(self, digits: str) -> FileOnRecord:
        """The one file whose hash begins so, unless the book does not hold its content."""
        found = self.matching(digits) if len(digits) >= ID_DIGITS else []
        if len(found) != 1:
            message = (
                f"the hashes of {len(found)} files begin with {digits}; give more digits"
                if found
                else f"no file has the id or hash {digits[:64]}; the view evidence lists them"
            )
            raise Refusal("file-is-unknown", message, field="file_id")
        [file] = found
        if file.erased_by:
            raise Refusal(
                "file-was-erased", f"{file.title} was erased by entry {file.erased_by.number}", field="file_id"
            )
        if not file.is_kept:
            raise Refusal("file-was-not-kept", f"the book holds only the hash of {file.title}", field="file_id")
        return file

    def contents(self, shelf: FileShelf, hashes: Iterable[str]) -> Iterator[tuple[str, bytes]]:
        """Each with its hash, against which it has been checked."""
        if why := shelf.out_of_sight():
            raise Refusal("files-are-out-of-sight", f"the files cannot be had: {why}")
        for found in shelf.found(hashes):
            if fault := self.files[found.hash].fault(found.content):
                message = f"{fault}; attach the right file again, or erase it for a reason with erase-file"
                raise StoreFault("file-is-damaged", message)
            yield found.hash, found.content or b""


def erasures(entries: Iterable[Entry], register: EvidenceRegister) -> set[str]:
    """The hashes of those of the register's files that these further entries erase."""
    commands = (entry.command for entry in entries if entry.verb == EraseFile.verb)
    return {file.hash for each in commands if isinstance(each, EraseFile) for file in register.matching(each.file_id)}


def register_of(log: Log, known: int) -> EvidenceRegister:
    """As known at an entry. Only the few entries that speak of evidence are read."""
    register = EvidenceRegister()
    for entry in searching.holding(log, _WORDS, 0, known):
        register.note(entry)
    return register
