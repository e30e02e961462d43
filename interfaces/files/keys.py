"""Ed25519 keys as PEM files, which OpenSSL also reads and writes, and checkpoints as files."""

import os
from collections.abc import Sequence
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization as pem
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from interfaces.files.export import refuse_existing
from interfaces.files.whole import whole_file
from ledger import Refusal
from ledger.store.checkpoints import LARGEST, Checkpoint, fingerprint


def write_keys(private: Path, public: Path, passphrase: str = "") -> str:
    """Make a key pair. Returns its fingerprint."""
    key = Ed25519PrivateKey.generate()
    lock = pem.BestAvailableEncryption(passphrase.encode()) if passphrase else pem.NoEncryption()
    refuse_existing(private)
    refuse_existing(public)
    with (
        whole_file(public) as shared,
        os.fdopen(os.open(private, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as secret,
    ):
        secret.write(key.private_bytes(pem.Encoding.PEM, pem.PrivateFormat.PKCS8, lock))
        shared.write(key.public_key().public_bytes(pem.Encoding.PEM, pem.PublicFormat.SubjectPublicKeyInfo))
    return fingerprint(key.public_key().public_bytes_raw().hex())


def read_private_key(path: Path, passphrase: str = "") -> Ed25519PrivateKey:
    raw = _start_of(path)
    try:
        key = pem.load_pem_private_key(raw, passphrase.encode() if b"ENCRYPTED" in raw else None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        why = "needs its passphrase in DFL_KEY_PASSPHRASE" if b"ENCRYPTED" in raw else "is no Ed25519 private key"
        raise Refusal("key-is-unreadable", f"{path} {why}", field="key")
    return key


def read_checkpoint(path: Path) -> Checkpoint:
    return Checkpoint.read(_start_of(path), str(path))


def read_checkpoints(paths: Sequence[Path]) -> dict[str, Checkpoint]:
    """By the names of their files. A folder stands for all the .json files in it."""
    found = []
    for path in paths:
        within = sorted(each for each in path.iterdir() if _is_listed(each)) if path.is_dir() else [path]
        if not within:
            raise Refusal("checkpoint-is-unreadable", f"the folder {path} holds no .json file", field="checkpoint")
        found += within
    return {str(path): read_checkpoint(path) for path in found}


def _is_listed(path: Path) -> bool:
    return path.suffix.lower() == ".json" and not path.name.startswith(".")


def check_signer(checkpoint: Checkpoint, public: Path, source: str = "the checkpoint") -> None:
    """A signature proves something only if the key is one that the reader already knows."""
    try:
        key = pem.load_pem_public_key(_start_of(public))
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PublicKey):
        raise Refusal("key-is-unreadable", f"{public} is no Ed25519 public key", field="public_key")
    if checkpoint.key != (known := key.public_bytes_raw().hex()):
        message = f"{source} is {checkpoint.signer}, but {public} is key {fingerprint(known)}"
        raise Refusal("signer-is-not-trusted", message, field="public_key")


def _start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(LARGEST)
