"""The list of entries that differ. Every entry of a book may be on it, so a long one is kept in a temporary file."""

import os
import weakref
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile
from typing import NamedTuple

from msgspec import json

IN_MEMORY = 2**20  # bytes


class DifferingEntry(NamedTuple):
    """`correction` is set if the entry was right until that later entry changed the past without restating it."""

    entry: int
    command: str
    correction: int | None
    refused: bool
    message: str


_decode = json.Decoder(DifferingEntry).decode


class DifferingEntries:
    """In the order in which they were found."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(IN_MEMORY, prefix="dfl-")  # noqa: SIM115, as it lasts as long as the list
        weakref.finalize(self, self._file.close)
        self._count = 0
        self._listed = bytearray()  # a flag for each entry number

    def add(self, difference: DifferingEntry) -> None:
        self._file.seek(0, os.SEEK_END)
        self._file.write(json.encode(difference) + b"\n")
        self._count += 1
        self._listed += bytes(max(0, difference.entry + 1 - len(self._listed)))
        self._listed[difference.entry] = True

    def __len__(self) -> int:
        return self._count

    def __contains__(self, number: int) -> bool:
        return number < len(self._listed) and bool(self._listed[number])

    def __iter__(self) -> Iterator[DifferingEntry]:
        position = 0
        for _ in range(self._count):
            self._file.seek(position)
            line = self._file.readline()
            position += len(line)
            yield _decode(line)
