"""Writing a book out as an export or a checkpoint."""

import logging
import os
from collections import deque
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import IO, TYPE_CHECKING

from ledger import Book, Refusal
from ledger.release import RELEASE
from ledger.store.archive import FOLDER, README, WITHOUT_FILES, write_archive
from ledger.store.checkpoints import Checkpoint
from ledger.store.register import EvidenceRegister
from ledger.store.writing import pages
from projections.verification.stretches import footholds_to_carry

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

    from interfaces.files.stamping import StampAuthority

_log = logging.getLogger("ledger")


def write_export(
    book: Book, out: IO[bytes], key: "Ed25519PrivateKey | None" = None, authority: "StampAuthority | None" = None
) -> Checkpoint:
    """Stream the whole book into `out`, checking the chain on the way. Returns the checkpoint that it holds."""
    checkpoint = _at_head(book, key, authority)
    register = EvidenceRegister()
    entries = register.noting(book.log.entries(0, checkpoint.entry))
    write_archive(out, pages(entries), checkpoint, _further_members(book, checkpoint, register))
    return checkpoint


def _further_members(book: Book, checkpoint: Checkpoint, register: EvidenceRegister) -> Iterator[tuple[str, bytes]]:
    yield README, _readme(book, checkpoint).encode()
    yield from footholds_to_carry(book.log, checkpoint.entry).items()
    if not (kept := register.kept()):
        return
    if why := book.log.files.out_of_sight():
        _log.warning("the export lacks the files that are kept with the entries, because %s", why)
        yield WITHOUT_FILES, b""
        return
    for hash, content in register.contents(book.log.files, kept):
        yield FOLDER + hash, content


def _readme(book: Book, checkpoint: Checkpoint) -> str:
    page = Template(files("interfaces.files").joinpath("export_readme.txt").read_text(encoding="utf-8"))
    warning = f"{book.drill.warning}\n\n" if book.drill else ""
    return warning + page.substitute(
        checkpoint.model_dump(),
        rulebook=book.log.entry(1).data["command"]["rulebook"].get("title", ""),
        signer=checkpoint.signer,
        stamp="stamped" if checkpoint.stamp else "not stamped",
        release=RELEASE,
    )


def take_checkpoint(
    book: Book, key: "Ed25519PrivateKey | None" = None, authority: "StampAuthority | None" = None
) -> Checkpoint:
    """A checkpoint of the book as it stands, unless its chain is broken."""
    checkpoint = _at_head(book, key, authority)
    deque(book.log.entries(0, checkpoint.entry), maxlen=0)
    return checkpoint


def refuse_existing(path: Path, remedy: str = "choose another name") -> None:
    """An earlier export, checkpoint or key is evidence, and is never replaced unasked."""
    if os.path.lexists(path):
        raise Refusal("file-already-exists", f"{path} is there already, and was left as it is; {remedy}")


def _at_head(book: Book, key: "Ed25519PrivateKey | None", authority: "StampAuthority | None") -> Checkpoint:
    """A stamp says where the book ended at its time, so it is asked for at once, before the entries are read."""
    checkpoint = Checkpoint.of(book.log.entry(1), book.log.entry(book.log.head().number), key)
    return authority.stamp(checkpoint, key) if authority else checkpoint
