"""A checkpoint names a book's last entry. Whoever keeps one can later tell that the history up to it is the same."""

import base64
import json
from hashlib import sha256
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, ValidationError

from ledger.refusals import Refusal, StoreFault
from ledger.store.entries import Entry
from ledger.values import Frozen

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

LARGEST_STAMP = 2**15  # bytes in an authority's reply, with its certificates
LARGEST = 2 * LARGEST_STAMP  # and in a checkpoint file
Hex = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
Signature = Annotated[str, Field(pattern=r"^[0-9a-f]{128}$")]


class Checkpoint(Frozen):
    """`book` is the hash of entry 1, `recorded` the time at which `entry` was, and `key` the signer's public key.

    `stamp` is an outside authority's reply under RFC 3161, in base64. It is for the same bytes as the signature.
    Anyone can have those stamped at any later time, so the house also signs the reply, in `stamp_signature`.
    `drill` is the name of a practice book's drill.
    """

    format: Literal[1] = 1
    book: Hex
    entry: int = Field(ge=1, lt=2**53, strict=True)
    hash: Hex
    recorded: str = Field(pattern=r"^[0-9T:.Z-]{20,27}$")
    drill: Annotated[str, Field(pattern=r"^[^\x00-\x1f]+$")] | None = None
    key: Hex | None = None
    signature: Signature | None = None
    stamp: Annotated[str, Field(min_length=1)] | None = None
    stamp_signature: Signature | None = None

    @classmethod
    def of(cls, first: Entry, last: Entry, key: "Ed25519PrivateKey | None" = None) -> Self:
        drill = first.drill.name if first.drill else None
        bare = cls(book=first.hash, entry=last.number, hash=last.hash, recorded=last.data["recorded"], drill=drill)
        if key is None:
            return bare
        signed = {"key": key.public_key().public_bytes_raw().hex(), "signature": key.sign(bare.message()).hex()}
        return bare.model_copy(update=signed)

    @classmethod
    def read(cls, raw: bytes, source: str) -> Self:
        """A checkpoint from its file's bytes. Its signature, if it has one, is checked."""
        try:
            checkpoint = cls.model_validate_json(raw[:LARGEST].removeprefix(b"\xef\xbb\xbf"))
        except ValidationError as error:
            _refuse_newer_format(error, source)
            raise Refusal("checkpoint-is-unreadable", f"{source} is not a checkpoint of format 1") from None
        checkpoint.check_signature(source)
        return checkpoint

    def check_signature(self, source: str = "the checkpoint") -> None:
        if (self.key or self.signature) and not self._has_signed(self.message(), self.signature):
            raise Refusal("signature-is-invalid", f"{source} has been changed since it was signed")

    def owns_its_stamp(self) -> bool:
        """Whether the stamp is the very one that the signer took. Without a signer nobody can tell."""
        return self.key is None or self._has_signed(self._stamp_message(), self.stamp_signature)

    def _has_signed(self, message: bytes, signature: str | None) -> bool:
        from cryptography.exceptions import InvalidSignature
        from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

        try:
            key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(self.key or ""))
            key.verify(bytes.fromhex(signature or ""), message)
        except (InvalidSignature, ValueError):
            return False
        return True

    def message(self) -> bytes:
        """The bytes that are signed."""
        kind = f"drill checkpoint 1 {self.drill}" if self.drill else "checkpoint 1"
        return f"default-ledger {kind}\n{self.book}\n{self.entry}\n{self.hash}\n{self.recorded}\n".encode()

    def _stamp_message(self) -> bytes:
        return f"default-ledger stamp 1\n{sha256(self.stamp_reply()).hexdigest()}\n".encode()

    def with_stamp(self, reply: bytes | None, signature: str | None = None) -> Self:
        stamp = base64.b64encode(reply).decode() if reply else None
        return self.model_copy(update={"stamp": stamp, "stamp_signature": signature})

    def with_stamp_signed(self, key: "Ed25519PrivateKey") -> Self:
        return self.with_stamp(self.stamp_reply(), key.sign(self._stamp_message()).hex())

    def stamp_reply(self) -> bytes:
        """Empty if there is no stamp, or if it is not even base64."""
        try:
            return base64.b64decode(self.stamp or "", validate=True)
        except ValueError:
            return b""

    def dump(self) -> bytes:
        """Without a stamp it is a file that release 1 reads, unless it is a drill's."""
        fields = self.model_dump(exclude=None if self.stamp else {"stamp", "stamp_signature"})
        if not self.drill:
            del fields["drill"]
        return (json.dumps(fields, indent=2) + "\n").encode()

    @property
    def signer(self) -> str:
        """For a person: "unsigned", or "signed by" and the key's fingerprint."""
        return f"signed by key {fingerprint(self.key)}" if self.key else "unsigned"


def _refuse_newer_format(error: ValidationError, source: str) -> None:
    for fault in error.errors():
        if fault["loc"] == ("format",) and isinstance(fault["input"], int) and fault["input"] > 1:
            message = f"{source} has format {fault['input']}, and this release reads up to 1; upgrade it"
            raise StoreFault("book-is-from-a-newer-release", message) from None


def fingerprint(key: str) -> str:
    return sha256(bytes.fromhex(key)).hexdigest()[:32]
