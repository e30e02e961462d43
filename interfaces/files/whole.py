"""Writing a file whole or not at all."""

import io
import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TextIO

from ledger import Refusal

_SQLITE = b"SQLite format 3\0"


@contextmanager
def whole_file(path: Path, *, export: bool = False) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once the block has ended well and the bytes are on the disk."""
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        with path.open("wb") as stream:
            yield stream
    else:
        with _draft(path, export) as draft, _synced(draft) as file:
            yield file


@contextmanager
def whole_text(path: Path) -> Iterator[TextIO]:
    with whole_file(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", newline="")
        yield text
        text.detach()


@contextmanager
def whole_files(folder: Path) -> Iterator[Callable[[str, bytes], None]]:
    """Gives `add(name, content)`. No file of the set is put in place until all of them have been written."""
    with ExitStack() as drafts:

        def add(name: str, content: bytes) -> None:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with _synced(drafts.enter_context(_draft(folder / name))) as file:
                file.write(content)

        yield add


@contextmanager
def _draft(path: Path, export: bool = False) -> Iterator[Path]:
    target = Path(os.path.realpath(path))
    _spare_books(target)
    if not export:
        _spare_exports(target)
    draft = target.with_name(f".dfl-{secrets.token_hex(8)}.part")
    try:
        draft.touch(exist_ok=False)
        if target.exists():
            shutil.copymode(target, draft)
        yield draft
        draft.replace(target)
    except OSError as error:
        if error.filename in (None, str(draft)):
            error.filename = str(path)
        raise
    finally:
        if draft.exists():
            draft.unlink()


@contextmanager
def _synced(path: Path) -> Iterator[BinaryIO]:
    with path.open("wb") as file:
        yield file
        file.flush()
        os.fsync(file.fileno())


def _spare_exports(target: Path) -> None:
    """An export is evidence, and may be the only copy of a book."""
    if target.is_file():
        from zipfile import BadZipFile, ZipFile

        from ledger.store.archive import LINES

        with suppress(BadZipFile, NotImplementedError, ValueError), ZipFile(target) as archive:
            if LINES in archive.namelist():
                message = f"{target.name} is an export, which only another export replaces; give another name"
                raise Refusal("output-would-overwrite-a-book", message, field="output")


def _spare_books(target: Path) -> None:
    """One slip between --book and --output must not cost the book, nor the journal that SQLite keeps beside it."""
    for ending in ("", "-wal", "-shm", "-journal"):
        if (database := Path(str(target).removesuffix(ending))).is_file():
            with database.open("rb") as file:
                if file.read(len(_SQLITE)) == _SQLITE:
                    message = f"{target.name} belongs to a database, which is never overwritten; give another name"
                    raise Refusal("output-would-overwrite-a-book", message, field="output")
