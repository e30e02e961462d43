"""The two releases that are compared: this working tree, and release 1 from the repository's history."""

import os
import shutil
import sys
import venv
from dataclasses import dataclass
from pathlib import Path

from scripts.benchmarks.children import run_to_end

ROOT = Path(__file__).resolve().parents[2]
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
        """Nothing in the caller's own may choose other code or another book."""
        plain = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "DFL_"))}
        return plain | {"PYTHONPATH": str(self.tree)} if self.tree else plain

    def script(self, name: str) -> list[str]:
        """The command with which this release runs one of the files in this folder."""
        return [str(self.python), "-P", str(Path(__file__).with_name(name))]


THIS = Release("this", Path(sys.executable), ROOT)


def first_release(folder: Path) -> Release:
    """Release 1 with the versions that it pinned, in an environment under `folder` that is made if it is missing."""
    home = folder / "release-1"
    release = Release("release-1", home / "bin" / "python")
    if not (home / "ready").exists():
        print("Installing release 1.", file=sys.stderr)
        shutil.rmtree(home, ignore_errors=True)
        venv.create(home, with_pip=True)
        source = _checked_out(FIRST_COMMIT, home / "source")
        pins = source / "scripts" / "requirements.txt"
        install = [release.python, "-m", "pip", "install", "--quiet", "--requirement", pins, source]
        run_to_end(install, release.environment)
        (home / "ready").touch()
    return release


def _checked_out(commit: str, folder: Path) -> Path:
    archive = folder.with_suffix(".tar")
    way_on = "Release 1 comes from this repository's history. In a shallow clone, run git fetch --unshallow."
    run_to_end(["git", "-C", ROOT, "archive", "--output", archive, commit], way_on=way_on)
    folder.mkdir()
    run_to_end(["tar", "-xf", archive, "-C", folder])
    return folder
