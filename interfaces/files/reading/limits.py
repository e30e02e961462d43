"""How much a file may hold. Each limit is far above real use, and docs/treasury/files.md states it."""

import io
from pathlib import Path

from ledger import Refusal

MIB = 2**20
FILE_BYTES = 512 * MIB
XML_BYTES = 128 * MIB
UNPACKED_BYTES = 1024 * MIB
PARTS = 10_000
# Real tables pack to between a fifth and a fiftieth. A small file may pack better, since it can do no harm.
PACKING_RATIO = 200
PACKED_FREELY = 16 * MIB
ROWS = 5_000_000
COLUMNS = 1000
SHEET_CELLS = 40_000_000
CELL_LENGTH = 10_000
ROW_LENGTH = 500_000  # of CSV
LINE_LENGTH = 100_000  # of JSON Lines
NESTING = 64
XML_ELEMENTS = 3_000_000
TAG_BYTES = MIB
XML_NAMES = 200_000  # characters, in all the different names of elements and attributes
TITLE_ROWS = 50
FAULTS = 1000


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content. A pipe has no size to ask for, so the reading is bounded too."""
    content = io.BytesIO()
    try:
        check_size(path.stat().st_size, limit, path.name)
        with path.open("rb") as file:
            while chunk := file.read(MIB):
                check_size(content.tell() + len(chunk), limit, path.name)
                content.write(chunk)
    except OSError as error:
        raise cannot_be_read(path, error) from None
    return content.getvalue()


def cannot_be_read(path: Path, error: OSError) -> Refusal:
    return Refusal("file-is-unreadable", f"{path} cannot be read: {error.strerror or error}")


def check_size(size: int, limit: int, source: str) -> None:
    if size > limit:
        raise too_large(f"{limit // MIB:,} MiB", source)


def too_large(limit: str, source: str) -> Refusal:
    return Refusal("file-is-too-large", f"the limit is {limit}; split the file", source=source)


def check_rows(count: int, source: str) -> None:
    if count > ROWS:
        raise too_many_rows(f"{ROWS:,} rows", source)


def too_many_rows(limit: str, source: str) -> Refusal:
    return Refusal("file-has-too-many-rows", f"the limit is {limit}; split the file", source=source)


def too_many_columns(source: str) -> Refusal:
    message = f"the limit is {COLUMNS:,} columns; clear what stands far to the right of the table"
    return Refusal("file-has-too-many-columns", message, source=source)


def unpacks_too_large(limit: str, source: str) -> Refusal:
    message = f"the limit is {limit}; split the file, or give the table as plain CSV"
    return Refusal("file-unpacks-too-large", message, source=source)


def cell_too_long(source: str = "") -> Refusal:
    return Refusal("cell-is-too-long", f"the limit is {CELL_LENGTH:,} characters", source=source)


def nested_too_deeply(source: str) -> Refusal:
    return Refusal("file-is-nested-too-deeply", f"the limit is {NESTING} levels", source=source)
