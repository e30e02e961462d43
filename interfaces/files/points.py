"""An auditor's verified points, as files."""

import os
from functools import partial
from itertools import islice
from pathlib import Path

from interfaces.files.export import refuse_existing
from interfaces.files.whole import whole_file
from ledger import Refusal
from projections.verification.point import LARGEST, PIECE, VerifiedPoint


def read_point(path: Path) -> VerifiedPoint:
    with path.open("rb") as file:
        # Asking for the largest size at once would set aside that much memory.
        pieces = iter(partial(file.read, PIECE), b"")
        return VerifiedPoint.read(b"".join(islice(pieces, LARGEST // PIECE)), str(path))


def check_room_for_point(path: Path, held_against: Path | None) -> None:
    """Before the long work begins. A point is evidence, so only a check that is held against it may replace it."""
    if not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        message = f"{path} cannot be used: its folder does not exist, or may not be written"
        raise Refusal("file-cannot-be-used", message, field="keep_point")
    if not (held_against and path.exists() and path.samefile(held_against)):
        refuse_existing(path, "choose another name, or if it is a point, give it to --from-point too")


def write_point(point: VerifiedPoint, path: Path) -> None:
    with whole_file(path) as file:
        file.writelines(point.pieces())
