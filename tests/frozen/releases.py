"""Reading what scripts/freeze keeps of a release: for each book, the members of its export and its answers.

A release has one or more batches. Each is an archive, with a text file of the same name that lists its books.
"""

import json
import tarfile
import zipfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

ARCHIVE = ".tar.xz"
CONTENTS = ".txt"
FORMATS = sorted(Path(__file__).parent.glob("format-*"))


class FrozenBook(NamedTuple):
    archive: Path
    name: str

    def __str__(self):
        return f"{self.archive.parent.name}/{self.name}"

    def export(self, folder):
        """Writes the book's export into a folder, and gives its path."""
        path = folder / "export.zip"
        with zipfile.ZipFile(path, "w") as export:
            for member in ("entries.jsonl", "checkpoint.json"):
                export.writestr(member, self._read(member))
        return path

    def answers(self):
        """Each has `view`, `as_of`, `known_entry` and `options`, and the `columns` and `rows` that they gave."""
        return [json.loads(line) for line in self._read("answers.jsonl").splitlines()]

    def _read(self, member):
        return _unpacked(self.archive)[f"{self.name}/{member}"]


@cache
def _unpacked(path):
    with tarfile.open(path, "r|xz") as archive:
        return {member.name: archive.extractfile(member).read() for member in archive}


def books_of(release):
    return [
        FrozenBook(contents.with_suffix(ARCHIVE), name)
        for contents in sorted(release.glob(f"*{CONTENTS}"), key=lambda file: file.stem)
        for name in contents.read_text(encoding="utf-8").splitlines()
    ]


BOOKS = [book for release in sorted(Path(__file__).parent.glob("release-*")) for book in books_of(release)]
