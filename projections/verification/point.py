"""A verified point: all that an auditor must keep of one check, for the next to go on from there.

It is the auditor's own file, and is believed. Its checksum shows damage, but not a change made on purpose.
"""

import json
from base64 import b64decode, b64encode
from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, NamedTuple, Self

from msgspec import DecodeError, msgpack

from ledger import Refusal
from ledger.store.checkpoints import Checkpoint
from ledger.store.snapshots import Snapshot
from projections.processes import this_program

KIND = "Default Ledger verified point"
FORMAT = 1
PIECE = 3 * 2**18  # bytes read or written at a time; base64 pads no multiple of three
LARGEST = 2**30  # bytes in its file, which is enough for ninety million entries


class AccountSum(NamedTuple):
    """One line of a trial balance. The sum is text, since msgpack holds no number beyond 64 bits."""

    account: tuple[str, ...]
    currency: str
    amount: str


class Groundwork(NamedTuple):
    """What the entries up to a point add up to. The last foothold is at the point; the others are for going back."""

    footholds: list[Snapshot]
    postings: list[AccountSum]
    references: bytes


@dataclass(frozen=True, slots=True)
class VerifiedPoint:
    """Both verdicts passed up to the entry that `checkpoint` names. Only the same `program` has the `groundwork`."""

    checkpoint: Checkpoint
    program: str
    groundwork: Groundwork | None

    def dump(self) -> bytes:
        return b"".join(self.pieces())

    def pieces(self) -> Iterator[bytes]:
        """Its file, which is JSON with the groundwork in base64. That of a long book is large, so it comes in parts."""
        checkpoint = self.checkpoint.model_dump(exclude_none=True)
        fields = {"kind": KIND, "format": FORMAT, "program": self.program, "checkpoint": checkpoint}
        packed = msgpack.encode(self.groundwork)
        head = json.dumps({**fields, "checksum": _checksum(fields, packed)}, indent=2).removesuffix("\n}")
        yield f'{head},\n  "groundwork": "'.encode()
        yield from (b64encode(packed[start : start + PIECE]) for start in range(0, len(packed), PIECE))
        yield b'"\n}\n'

    @classmethod
    def read(cls, raw: bytes, source: str = "the point") -> Self:
        """From the bytes of its file."""
        try:
            return cls._from_fields(_fields(raw, source))
        except (DecodeError, KeyError, TypeError, ValueError):
            raise _unreadable(f"{source} has been changed or damaged since it was kept") from None

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Self:
        packed = b64decode(fields.pop("groundwork"), validate=True)
        if fields.pop("checksum") != _checksum(fields, packed):
            raise ValueError
        groundwork = msgpack.decode(packed, type=Groundwork | None) if fields["program"] == this_program() else None
        return cls(Checkpoint.model_validate(fields["checkpoint"]), fields["program"], groundwork)


def _fields(raw: bytes, source: str) -> dict[str, Any]:
    try:
        fields = json.loads(raw)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict) or fields.get("kind") != KIND:
        if isinstance(fields, dict) and {"book", "entry", "hash"} <= fields.keys():
            raise _unreadable(f"{source} is a checkpoint, which goes with --checkpoint, and no verified point")
        raise _unreadable(f"{source} is no verified point, or has been damaged")
    if type(fields["format"]) is int and fields["format"] > FORMAT:
        raise _unreadable(f"{source} has format {fields['format']}, and this release reads up to {FORMAT}")
    return fields


def _checksum(fields: dict[str, Any], packed: bytes) -> str:
    """Of the content, so that another encoding or other line endings do no harm."""
    return sha256(json.dumps([fields, sha256(packed).hexdigest()], sort_keys=True).encode()).hexdigest()


def _unreadable(why: str) -> Refusal:
    message = f"{why}; verify the whole book, and keep a new point with --keep-point"
    return Refusal("point-is-unreadable", message, field="from_point")
