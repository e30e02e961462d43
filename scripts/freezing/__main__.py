"""Freeze the exports and the views of many books, as one release records and answers them.

The release's own code does the work, in an environment of its own. The books are the cases in tests/cases and in any
further folders, the release's small examples, and the journals and seeded histories in tests/frozen. A row that the
release refuses is left out. The result goes to tests/frozen/release-NAME. Nothing there is ever made again, but --add
puts a further batch beside it.
"""

import argparse
import json
import lzma
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from scripts.installing import ROOT, install
from tests.frozen.releases import ARCHIVE, CONTENTS, books_of
from tests.support.books import FUND

FROZEN = ROOT / "tests" / "frozen"
RECORDER = Path(__file__).with_name("recorder.py")


def record(python: Path, cases: list[Path], release: Path, out: Path) -> None:
    """The worked cases and examples go into the first batch alone. -I keeps this tree off the release's import path."""
    frozen = [book.name for book in books_of(release)]
    folders = cases if frozen else [ROOT / "tests" / "cases", *cases]
    lines = (FROZEN / "histories.txt").read_text(encoding="utf-8").splitlines()
    order = {
        "folders": [str(folder.resolve()) for folder in folders],
        "fund": FUND,
        "histories": [line for line in lines if line and not line.startswith("#")],
        "examples": not frozen,
        "frozen": frozen,
    }
    out.mkdir()
    subprocess.run([python, "-I", RECORDER, ROOT, out], input=json.dumps(order), encoding="utf-8", check=True)


def next_batch(release: Path) -> Path:
    """Without a suffix."""
    number = len(list(release.glob(f"*{ARCHIVE}"))) + 1
    return release / ("books" if number == 1 else f"books-{number}")


def pack(books: Path, batch: Path) -> None:
    """Into one solid archive, in which the rulebook that opens each book costs next to nothing."""
    folders = sorted(books.glob("*/*"))
    files = sorted(books.glob("*/*/*"), key=lambda file: (file.name, file))
    filters = [{"id": lzma.FILTER_LZMA2, "preset": 9 | lzma.PRESET_EXTREME, "dict_size": 32 * 2**20}]
    archive = batch.with_suffix(ARCHIVE)
    archive.parent.mkdir(exist_ok=True)
    with lzma.open(archive, "xb", filters=filters) as packed, tarfile.open(fileobj=packed, mode="w") as tar:
        for file in files:
            member = tarfile.TarInfo(file.relative_to(books).as_posix())
            member.size = file.stat().st_size
            with file.open("rb") as content:
                tar.addfile(member, content)
    names = "".join(f"{folder.relative_to(books).as_posix()}\n" for folder in folders)
    batch.with_suffix(CONTENTS).write_text(names, encoding="utf-8")
    print(f"Froze {len(folders)} books in {archive}, in {archive.stat().st_size:,} bytes.")


def main() -> None:
    parser = argparse.ArgumentParser("scripts/freeze", description=__doc__)
    parser.add_argument("name", metavar="NAME", help="the release's number")
    parser.add_argument("cases", metavar="FOLDER", nargs="*", type=Path, help="further cases")
    parser.add_argument("--add", action="store_true", help="add the journals, histories and FOLDERs that NAME lacks")
    release = parser.add_mutually_exclusive_group(required=True)
    release.add_argument("--commit", help="the release's commit, which is installed in a temporary environment")
    release.add_argument("--python", type=Path, help="the Python of an environment in which the release is installed")
    options = parser.parse_intermixed_args()
    target = FROZEN / f"release-{options.name}"
    if target.exists() and not options.add:
        parser.error(f"{target} is there already, and is never made again; --add freezes the books that it lacks")
    if options.add and not target.exists():
        parser.error(f"there is no {target} to add to; leave out --add")
    for folder in options.cases:
        if not any(folder.rglob("*.toml")):
            parser.error(f"there is no case in {folder}")
    with tempfile.TemporaryDirectory() as scratch:
        books = Path(scratch, "books")
        try:
            python = options.python or install(options.commit, Path(scratch, "release"))
            record(python, options.cases, target, books)
        except (subprocess.CalledProcessError, OSError) as error:
            sys.exit(f"Nothing was frozen: {error}")
        if not any(books.iterdir()):
            sys.exit(f"Nothing was frozen: {target} has every book already.")
        pack(books, next_batch(target))


if __name__ == "__main__":
    main()
