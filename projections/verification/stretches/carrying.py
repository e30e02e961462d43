"""The footholds that a long export carries, so that its stretches need not wait for a scout.

They are believed no more than a book's snapshots. If they are missing, damaged or false, a replay only takes longer.
"""

from collections.abc import Iterable
from typing import Annotated

from msgspec import Meta, msgpack

from ledger import StoreFault
from ledger.store import snapshots
from ledger.store.archive import SNAPSHOTS_FOLDER, Archive
from ledger.store.packing import UNREADABLE, repacked
from ledger.store.snapshots import Snapshot

LARGEST = 32 * 2**20  # bytes in all
LARGEST_STATE = 64 * 2**20  # bytes in one, once it is unpacked
_Carried = Annotated[list[Snapshot], Meta(max_length=100)]


def carrying(footholds: Iterable[Snapshot]) -> dict[str, bytes]:
    """The member of an export that holds them, by its name. There is none if nobody would read it."""
    packed = msgpack.encode(listed := list(dict.fromkeys(footholds)))
    return {_member(): packed} if listed and len(packed) <= LARGEST else {}


def carried_by(archive: Archive) -> list[Snapshot]:
    """Those that this program can use."""
    try:
        footholds = msgpack.decode(archive.member(_member(), LARGEST) or b"", type=_Carried)
        return sorted(each._replace(packed=repacked(each.packed, LARGEST_STATE)) for each in footholds)
    except (StoreFault, *UNREADABLE):
        return []


def _member() -> str:
    return SNAPSHOTS_FOLDER + snapshots.layout()
