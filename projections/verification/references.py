"""Showing that no reference is used twice, in entries that are not all read together.

Each reference is kept as a fingerprint of eight bytes. Two that differ may have the same one, though hardly ever by
chance, so a match only means that somebody must look.
"""

from collections.abc import Iterable
from hashlib import blake2b

from ledger.store.database import INDEX
from ledger.store.log import Log

SIZE = 8  # bytes
AT_ONCE = 100_000  # references in memory
_NEW = f"SELECT ref FROM {INDEX} WHERE number > ? AND number <= ? AND slot = number"


def fingerprints(refs: Iterable[str]) -> bytes:
    return b"".join([blake2b(ref.encode(errors="surrogatepass"), digest_size=SIZE).digest() for ref in refs])


def fingerprints_of_rows(log: Log, last: int) -> bytes:
    """Of the references that the first `last` entries brought into the book."""
    pages = (log.database.query(_NEW, (start, min(last, start + AT_ONCE))) for start in range(0, last, AT_ONCE))
    return b"".join(fingerprints(ref for (ref,) in page) for page in pages)


def any_in_common(few: bytes, many: bytes | bytearray) -> bool:
    with memoryview(few).cast("Q") as some, memoryview(many).cast("Q") as others:
        return any(not set(some[start : start + AT_ONCE]).isdisjoint(others) for start in range(0, len(some), AT_ONCE))


def any_repeated(prints: bytes | bytearray) -> bool:
    with memoryview(prints).cast("Q") as every:
        for start in range(0, len(every), AT_ONCE):
            end = min(start + AT_ONCE, len(every))
            distinct = set(every[start:end])
            if len(distinct) < end - start or not distinct.isdisjoint(every[end:]):
                return True
    return False
