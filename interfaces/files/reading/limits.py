"""How much a file may hold. Each limit is far above real use, and docs/files.md states it."""

from pathlib import Path

from ledger import Refusal

MIB = 2**20
FILE_BYTES = 512 * MIB
XML_BYTES = 128 * MIB
UNPACKED_BYTES = 1024 * MIB
ROWS = 5_000_000
COLUMNS = 1000
SHEET_CELLS = 40_000_000
CELL_LENGTH = 10_000
LINE_LENGTH = 100_000  # of JSON Lines
NESTING = 64
XML_ELEMENTS = 3_000_000
TITLE_ROWS = 50


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content. A pipe has no size to ask for, so the reading is bounded too."""
    try:
        check_size(path.stat().st_size, limit, path.name)
        with path.open("rb") as file:
            chunks, size = [], 0
            while chunk := file.read(16 * MIB):
                check_size(size := size + len(chunk), limit, path.name)
                chunks.append(chunk)
    except OSError as error:
        raise Refusal("file-is-unreadable", f"{path} cannot be read: {error.strerror or error}") from None
    return b"".join(chunks)


def check_size(size: int, limit: int, source: str) -> None:
    if size > limit:
        raise Refusal("file-is-too-large", f"the limit is {limit // MIB:,} MiB; split the file", source=source)


def check_rows(count: int, source: str) -> None:
    if count > ROWS:
        raise Refusal("file-has-too-many-rows", f"the limit is {ROWS:,} rows; split the file", source=source)


def cell_too_long(source: str = "") -> Refusal:
    return Refusal("cell-is-too-long", f"the limit is {CELL_LENGTH:,} characters", source=source)


def nested_too_deeply(source: str) -> Refusal:
    return Refusal("file-is-nested-too-deeply", f"the limit is {NESTING} levels", source=source)
