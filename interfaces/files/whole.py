"""Writing a file whole or not at all."""

import io
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from ledger import Refusal

_SQLITE = b"SQLite format 3\0"


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once the block has ended well and the bytes are on the disk."""
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        with path.open("wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    _spare_books(target)
    draft = target.with_name(f".dfl-{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        if error.filename in (None, str(draft)):
            error.filename = str(path)
        raise
    finally:
        if draft.exists():
            draft.unlink()


@contextmanager
def whole_text(path: Path) -> Iterator[TextIO]:
    with whole_file(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", newline="")
        yield text
        text.detach()


def _spare_books(target: Path) -> None:
    """One slip between --book and --output must not cost the book, nor the journal that SQLite keeps beside it."""
    for ending in ("", "-wal", "-shm", "-journal"):
        if (database := Path(str(target).removesuffix(ending))).is_file():
            with database.open("rb") as file:
                if file.read(len(_SQLITE)) == _SQLITE:
                    message = f"{target.name} belongs to a database, which is never overwritten; give another name"
                    raise Refusal("output-would-overwrite-a-book", message, field="output")
