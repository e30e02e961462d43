"""Freeze the export and the views of every worked case, as one release records and answers them.

Run it once for each release. The release's own code does the work, in an environment of its own. The cases are
those in tests/cases and in any further folders, and the release's small examples. A row that the release refuses
is left out. The result goes to tests/frozen/release-NAME, which is never made again.
"""

import argparse
import lzma
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from tests.frozen.releases import ARCHIVE, CONTENTS
from tests.support.books import FUND

ROOT = Path(__file__).parents[2]
RECORDER = Path(__file__).with_name("recorder.py")


def install(commit: str, home: Path) -> Path:
    """The Python of a new environment that has the commit, with the versions that the commit pinned."""
    source = home / "source"
    source.mkdir(parents=True)
    files = subprocess.run(["git", "archive", commit], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    subprocess.run(["tar", "-x", "-C", source], input=files, check=True)
    subprocess.run([sys.executable, "-m", "venv", home], check=True)
    python = home / "bin" / "python"
    pins = source / "scripts" / "requirements.txt"
    subprocess.run([python, "-I", "-m", "pip", "install", "--quiet", "--requirement", pins, source], check=True)
    return python


def record(python: Path, cases: list[Path], out: Path) -> None:
    """-I keeps this tree off the release's import path."""
    out.mkdir()
    subprocess.run([python, "-I", RECORDER, ROOT, out, *cases], input=FUND, encoding="utf-8", check=True)


def pack(books: Path, target: Path) -> None:
    """Into one solid archive, in which the rulebook that opens each book costs next to nothing."""
    folders = sorted(books.glob("*/*"))
    files = sorted(books.glob("*/*/*"), key=lambda file: (file.name, file))
    filters = [{"id": lzma.FILTER_LZMA2, "preset": 9 | lzma.PRESET_EXTREME, "dict_size": 32 * 2**20}]
    target.mkdir(parents=True)
    with lzma.open(target / ARCHIVE, "wb", filters=filters) as packed, tarfile.open(fileobj=packed, mode="w") as tar:
        for file in files:
            member = tarfile.TarInfo(file.relative_to(books).as_posix())
            member.size = file.stat().st_size
            with file.open("rb") as content:
                tar.addfile(member, content)
    names = "".join(f"{folder.relative_to(books).as_posix()}\n" for folder in folders)
    (target / CONTENTS).write_text(names, encoding="utf-8")
    print(f"Froze {len(folders)} books in {target}, in {(target / ARCHIVE).stat().st_size:,} bytes.")


def main() -> None:
    parser = argparse.ArgumentParser("scripts/freeze", description=__doc__)
    parser.add_argument("name", metavar="NAME", help="the release's number")
    parser.add_argument("cases", metavar="FOLDER", nargs="*", type=Path, help="further cases")
    release = parser.add_mutually_exclusive_group(required=True)
    release.add_argument("--commit", help="the release's commit, which is installed in a temporary environment")
    release.add_argument("--python", type=Path, help="the Python of an environment in which the release is installed")
    options = parser.parse_intermixed_args()
    target = ROOT / "tests" / "frozen" / f"release-{options.name}"
    if target.exists():
        parser.error(f"{target} is there already, and what a release recorded is never made again")
    for folder in options.cases:
        if not any(folder.rglob("*.toml")):
            parser.error(f"there is no case in {folder}")
    with tempfile.TemporaryDirectory() as scratch:
        books = Path(scratch, "books")
        try:
            python = options.python or install(options.commit, Path(scratch, "release"))
            record(python, [ROOT / "tests" / "cases", *options.cases], books)
        except (subprocess.CalledProcessError, OSError) as error:
            sys.exit(f"Nothing was frozen: {error}")
        pack(books, target)


if __name__ == "__main__":
    main()
