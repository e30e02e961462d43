"""Installing a release from this repository's history, apart from the working tree."""

import os
import sys
from pathlib import Path

from scripts.children import run_to_end

ROOT = Path(__file__).resolve().parents[1]


def install(commit: str, home: Path) -> Path:
    """The Python of a new environment at `home` that has the commit, with the versions that the commit pinned."""
    source = home / "source"
    source.mkdir(parents=True)
    archive = home / "source.tar"
    way_on = f"{commit} must be in this repository's history. In a shallow clone, run git fetch --unshallow."
    run_to_end(["git", "-C", ROOT, "archive", "--output", archive.resolve(), commit], way_on=way_on)
    run_to_end(["tar", "-xf", archive, "-C", source])
    run_to_end([sys.executable, "-m", "venv", home], plain_environment())
    python = python_in(home)
    pins = source / "scripts" / "requirements.txt"
    run_to_end([python, "-I", "-m", "pip", "install", "--quiet", "--requirement", pins, source], plain_environment())
    return python


def python_in(home: Path) -> Path:
    return home / "bin" / "python"


def plain_environment() -> dict[str, str]:
    """Nothing in the caller's own may choose other code or another book."""
    return {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "DFL_"))}
