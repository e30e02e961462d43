"""What an entry's header says of its evidence. The chain holds each file's hash, and never its content."""

from typing import Annotated

from msgspec import Meta, Struct

LARGEST_FILE = 20 * 2**20  # bytes
ID_DIGITS = 12  # of a file's hash, by which people name it


class NamedFile(Struct, frozen=True, omit_defaults=True):
    """`hash` is the SHA-256 of its content. Unless it is `kept`, the book has never had more than that."""

    name: str
    hash: Annotated[str, Meta(pattern=r"^[0-9a-f]{64}\Z")]
    size: Annotated[int, Meta(ge=0)]
    kept: bool = True


class Evidence(Struct, frozen=True, omit_defaults=True):
    """It stands in the first entry of an append. If that has several rows, it covers them all, up to `last`."""

    note: str = ""
    files: tuple[NamedFile, ...] = ()
    last: int | None = None
