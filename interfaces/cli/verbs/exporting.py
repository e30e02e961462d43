"""What an auditor takes away: exports, checkpoints, and the keys that sign them."""

import os
from contextlib import AbstractContextManager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, BinaryIO

import typer

from interfaces.cli.registry import AUDIT, BookOption, Certificates, verb
from interfaces.cli.terminal import remark, say, say_source
from interfaces.files.whole import whole_file
from ledger import Book, Refusal
from ledger.store.database import is_export

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

    from interfaces.files.stamping import StampAuthority
    from ledger.store.checkpoints import Checkpoint

Key = Annotated[
    Path | None, typer.Option(envvar="DFL_KEY", metavar="FILE", help="Sign with this private key, from dfl keygen")
]
StampUrl = Annotated[
    str | None,
    typer.Option("--stamp", metavar="URL", help="Have the time stamped by the RFC 3161 authority at this address"),
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the file if it is there")]


@verb("keygen", group=AUDIT, example="house.key")
def keygen(file: Annotated[Path, typer.Argument(help="For the private key; the public key goes in FILE.pub")]) -> None:
    """Make an Ed25519 key pair to sign checkpoints. DFL_KEY_PASSPHRASE, if set, encrypts the private key."""
    from interfaces.files.keys import write_keys

    public = Path(f"{file}.pub")
    say(f"Made key {write_keys(file, public, _passphrase())}.", "bold")
    say(f"Keep {file} secret and apart from the book. Give {public} to auditors.", wrap=True)


@verb("checkpoint", group=AUDIT, example="2025-q1.json --book fund.db --key house.key")
def checkpoint(
    file: Annotated[Path, typer.Argument(help="The checkpoint to write")],
    book: BookOption,
    key: Key = None,
    stamp: StampUrl = None,
    certificate: Certificates = None,
    overwrite: Overwrite = False,
) -> None:
    """Write down the book's last entry and hash, for an auditor to keep and later pass to verify or replay."""
    from interfaces.files.export import take_checkpoint

    signer = signer_of(key)
    authority = authority_of(stamp, certificate, book)
    with Book.open(book, read_only=True) as opened, _output(file, overwrite) as out:
        out.write((taken := take_checkpoint(opened, signer, authority)).dump())
    _tell(f"Wrote a checkpoint to {file}.", taken)


@verb("export", group=AUDIT, example="fund.zip --book fund.db --key house.key")
def export(
    file: Annotated[Path, typer.Argument(metavar="FILE.zip", help="The export to write")],
    book: BookOption,
    key: Key = None,
    stamp: StampUrl = None,
    certificate: Certificates = None,
    overwrite: Overwrite = False,
) -> None:
    """Write every entry, its files and a checkpoint to a zip: for a regulator, as a backup, or to move the book."""
    from interfaces.files.export import write_export

    if not is_export(file):
        raise Refusal("option-is-invalid", f"the name of an export ends in .zip, unlike {file}", field="file")
    signer = signer_of(key)
    authority = authority_of(stamp, certificate, book)
    with Book.open(book, read_only=True) as opened, _output(file, overwrite, export=True) as out:
        taken = write_export(opened, out, signer, authority)
    _tell(f"Exported entries 1 to {taken.entry:,} to {file}.", taken)


def _output(file: Path, overwrite: bool, *, export: bool = False) -> AbstractContextManager[BinaryIO]:
    from interfaces.files.export import refuse_existing

    if not overwrite:
        refuse_existing(file, "choose another name, or add --overwrite")
    return whole_file(file, export=export)


def _passphrase() -> str:
    return os.environ.get("DFL_KEY_PASSPHRASE", "")


def signer_of(key: Path | None) -> "Ed25519PrivateKey | None":
    from interfaces.files.keys import read_private_key

    return read_private_key(key, _passphrase()) if key else None


def authority_of(url: str | None, certificates: list[Path] | None, book: str) -> "StampAuthority | None":
    if url is None:
        if certificates:
            raise Refusal("option-is-invalid", "a certificate needs a --stamp to check", field="certificate")
        return None
    if is_export(book):
        message = "a stamp says where the book ends now, which an export cannot tell; give the book itself"
        raise Refusal("option-is-invalid", message, field="stamp")
    from interfaces.files.stamping import StampAuthority, read_certificates

    return StampAuthority(url, read_certificates(certificates or ()))


def _tell_stamp(taken: "Checkpoint") -> None:
    from ledger.store.stamps import Stamp
    from projections.verification.integrity.stamps import shown
    from projections.verification.proof import OutsideProof

    time = Stamp(taken.stamp_reply()).time
    say(f"It is stamped {shown(time)}.")
    if not taken.drill and datetime.fromisoformat(taken.recorded) - time > OutsideProof().leeway:
        remark(f"warning: entry {taken.entry} is recorded at {taken.recorded}, so a clock of the house is ahead")


def _tell(done: str, taken: "Checkpoint") -> None:
    say(done, "bold")
    say(f"It is {taken.signer}." if taken.key else "It is unsigned; to sign it, give --key.")
    if taken.stamp:
        _tell_stamp(taken)
    say_source(taken.entry, taken.hash)
