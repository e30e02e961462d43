"""Bytes that can be read again and again, a piece at a time, so that a file is measured without being held."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Self

from interfaces.files.reading import limits
from ledger import Refusal

CHUNK = 2**16
# All that zipfile raises for an archive that is cut short, altered, encrypted or of a later standard.
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError, OSError)


@dataclass(frozen=True, slots=True)
class Content:
    """A file, an upload, or a part of a zip. `source` names it in a refusal."""

    source: str
    size: int
    open: Callable[[], IO[bytes]]

    @classmethod
    def of_bytes(cls, data: bytes, source: str) -> Self:
        return cls(source, len(data), partial(io.BytesIO, data))

    @classmethod
    def of_file(cls, path: Path, pipe_limit: int) -> Self:
        """A pipe can be read only once, so it is held in memory, up to `pipe_limit` bytes."""
        try:
            if not path.is_file():
                return cls.of_bytes(limits.read_bytes(path, pipe_limit), path.name)
            with path.open("rb") as file:
                size = file.seek(0, io.SEEK_END)
        except OSError as error:
            raise limits.cannot_be_read(path, error) from None
        return cls(path.name, size, lambda: path.open("rb"))

    def chunks(self) -> Iterator[bytes]:
        try:
            with self.open() as file:
                while chunk := file.read(CHUNK):
                    yield chunk
        except DAMAGE as error:
            raise damaged(error, self.source) from None

    def overlapping_chunks(self, overlap: int) -> Iterator[bytes]:
        """Each chunk after the last bytes of the one before, so that a short pattern is never cut in two."""
        tail = b""
        for chunk in self.chunks():
            yield tail + chunk
            tail = chunk[-overlap:]

    def head(self) -> bytes:
        return next(self.chunks(), b"")

    def count(self, pattern: bytes) -> int:
        """How often a pattern of two bytes or more occurs."""
        return sum(chunk.count(pattern) for chunk in self.overlapping_chunks(len(pattern) - 1))


def damaged(error: Exception, source: str) -> Refusal:
    cause = "it has a password" if "password" in str(error) else f"it is damaged or incomplete ({str(error)[:200]})"
    return Refusal("file-is-unreadable", f"{cause}; save or copy it again", source=source)
