"""The two releases that are compared: this working tree, and release 1 from the repository's history."""

import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from scripts.installing import ROOT, install, plain_environment, python_in

FIRST_COMMIT = "1bac48cc65f4b75e78b37d347f432462fec7ac8e"
OF_FIRST = ", release 1"  # ends the name of each of its figures


@dataclass(frozen=True)
class Release:
    """`name` is that of the folder for its books. `tree` is where its code is, unless that is installed."""

    name: str
    python: Path
    tree: Path | None = None

    @property
    def dfl(self) -> Path:
        return self.python.with_name("dfl")

    @property
    def environment(self) -> dict[str, str]:
        plain = plain_environment()
        return plain | {"PYTHONPATH": str(self.tree)} if self.tree else plain

    def script(self, name: str) -> list[str]:
        """The command with which this release runs one of the files in this folder."""
        return [str(self.python), "-P", str(Path(__file__).with_name(name))]


THIS = Release("this", Path(sys.executable), ROOT)


def first_release(folder: Path) -> Release:
    """Release 1 with the versions that it pinned, in an environment under `folder` that is made if it is missing."""
    home = folder / "release-1"
    if not (home / "ready").exists():
        print("Installing release 1.", file=sys.stderr)
        shutil.rmtree(home, ignore_errors=True)
        install(FIRST_COMMIT, home)
        (home / "ready").touch()
    return Release("release-1", python_in(home))
