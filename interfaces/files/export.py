"""Writing a book out as an export or a checkpoint."""

import os
from collections import deque
from pathlib import Path
from typing import IO, TYPE_CHECKING

from ledger import Book, Refusal
from ledger.store.archive import write_archive
from ledger.store.checkpoints import Checkpoint
from ledger.store.writing import pages

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey


def write_export(book: Book, out: IO[bytes], key: "Ed25519PrivateKey | None" = None) -> Checkpoint:
    """Stream the whole book into `out`, checking the chain on the way. Returns the checkpoint that it holds."""
    checkpoint = _at_head(book, key)
    write_archive(out, pages(book.log.entries(0, checkpoint.entry)), checkpoint)
    return checkpoint


def take_checkpoint(book: Book, key: "Ed25519PrivateKey | None" = None) -> Checkpoint:
    """A checkpoint of the book as it stands, unless its chain is broken."""
    checkpoint = _at_head(book, key)
    deque(book.log.entries(0, checkpoint.entry), maxlen=0)
    return checkpoint


def refuse_existing(path: Path, remedy: str = "choose another name") -> None:
    """An earlier export, checkpoint or key is evidence, and is never replaced unasked."""
    if os.path.lexists(path):
        raise Refusal("file-already-exists", f"{path} is there already, and was left as it is; {remedy}")


def _at_head(book: Book, key: "Ed25519PrivateKey | None") -> Checkpoint:
    return Checkpoint.of(book.log.entry(1), book.log.entry(book.log.head().number), key)
