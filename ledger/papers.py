"""The note and files that are handed in with rows."""

import re
import unicodedata
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Self

from pydantic import TypeAdapter, ValidationError

from ledger.refusals import Refusal
from ledger.store.evidence import ID_DIGITS, LARGEST_FILE
from ledger.values import NAME_LENGTH, Text, faults


@dataclass(frozen=True, slots=True)
class Attachment:
    """A file. Make one with `read` or `of`. Without `content`, only its hash can be kept."""

    name: str
    hash: str
    size: int
    content: bytes | None = field(default=None, repr=False)

    @classmethod
    def of(cls, name: str, content: bytes) -> Self:
        return cls(label(name), sha256(content).hexdigest(), len(content), content)

    @classmethod
    def read(cls, path: str | Path) -> Self:
        try:
            with Path(path).open("rb") as file:
                content = file.read(LARGEST_FILE + 1)
        except OSError as error:
            message = f"{path} cannot be read: {error.strerror or error}"
            raise Refusal("file-is-unreadable", message, field="attach") from None
        return cls.of(Path(path).name, content)

    @property
    def id(self) -> str:
        return self.hash[:ID_DIGITS]

    def check(self) -> None:
        """Refuse a file that cannot be kept whole."""
        if self.size > LARGEST_FILE or self.content is None:
            message = (
                f"{self.name} is larger than {LARGEST_FILE // 2**20} MiB, the limit for evidence; pack or split it"
            )
            raise Refusal("file-is-too-large", message, field="attach")
        if not self.size:
            raise Refusal("file-is-empty", f"{self.name} is empty; save or copy it again", field="attach")


@dataclass(frozen=True, slots=True)
class Papers:
    """The note and `files` are kept with the entries, or nothing is recorded.

    `sources` are the files that the rows were read from. They never stand in the way of the rows: of one that
    cannot be kept, the entries hold the hash.
    """

    note: str = ""
    files: tuple[Attachment, ...] = ()
    sources: tuple[Attachment, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "note", _checked_note(self.note) if self.note else "")
        for file in self.files:
            file.check()

    def __bool__(self) -> bool:
        return bool(self.note or self.files or self.sources)


NO_PAPERS = Papers()


def label(name: str) -> str:
    """A sender's name for a file, without its folders and whatever cannot be shown. It keeps its ending."""
    last = unicodedata.normalize("NFC", re.split(r"[/\\]", name)[-1])
    return "".join(letter if letter.isprintable() else "_" for letter in last)[-NAME_LENGTH:].strip(". ") or "file"


def _checked_note(note: str) -> str:
    try:
        return TypeAdapter[str](Text).validate_python(note)
    except ValidationError as error:
        raise Refusal("field-is-invalid", f"note {faults(error)[0].phrase}", field="note") from None
