"""Reading what scripts/freeze keeps of a release: for each book, the members of its export and its answers."""

import json
import tarfile
import zipfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

ARCHIVE = "books.tar.xz"
CONTENTS = "books.txt"


class FrozenBook(NamedTuple):
    release: Path
    name: str

    def __str__(self):
        return f"{self.release.name}/{self.name}"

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
        return _unpacked(self.release)[f"{self.name}/{member}"]


@cache
def _unpacked(release):
    with tarfile.open(release / ARCHIVE, "r|xz") as archive:
        return {member.name: archive.extractfile(member).read() for member in archive}


BOOKS = [
    FrozenBook(release, name)
    for release in sorted(Path(__file__).parent.glob("release-*"))
    for name in (release / CONTENTS).read_text(encoding="utf-8").splitlines()
]
