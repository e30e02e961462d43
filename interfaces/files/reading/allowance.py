"""The limits that depend on who reads a file, and on the memory that it may use."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from interfaces.files.reading import limits

_AT_REST = 256 * limits.MIB  # the program itself, with a book's state
_BYTES_A_ROW = 2200  # from reading to writing, where every row is held in memory
BYTES_A_SPOOLED_ROW = 750  # its reference, and room for a refusal
_BYTES_A_CHARACTER = 8  # text is held as a command, as an entry, and again as it is written
_LEAST = 32 * limits.MIB
_CONTAINER_LIMITS = (Path("/sys/fs/cgroup/memory.max"), Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"))


@dataclass(frozen=True, slots=True)
class Allowance:
    """How much of one file may be taken in. `where` ends the sentence that gives a limit, as in " for an upload"."""

    rows: int
    text_bytes: int
    unpacked_bytes: int
    where: str = ""

    @property
    def elements(self) -> int:
        """Of XML, in a workbook's sheets. A cell takes two or three."""
        return self.rows * 60

    def check_rows(self, count: int, source: str) -> None:
        if count > self.rows:
            raise limits.too_many_rows(f"{self.rows:,} rows{self.where}", source)

    def check_text(self, size: int, source: str) -> None:
        if size > self.text_bytes:
            raise limits.too_large(f"{self.text_bytes // limits.MIB:,} MiB{self.where}", source)


def allowance_of_process(bytes_a_row: int = _BYTES_A_ROW) -> Allowance:
    """The stated limits, or less where the process or its container is capped below what they need."""
    whole = Allowance(limits.ROWS, limits.FILE_BYTES, limits.UNPACKED_BYTES)
    cap = min(_memory_caps(), default=sys.maxsize)
    spare = max(cap - _AT_REST, _LEAST)
    if spare // bytes_a_row >= whole.rows:
        return whole
    return Allowance(
        rows=spare // bytes_a_row,
        text_bytes=min(spare // _BYTES_A_CHARACTER, whole.text_bytes),
        unpacked_bytes=whole.unpacked_bytes,
        where=f" with the {cap // limits.MIB:,} MiB of memory that this process may use",
    )


def _memory_caps() -> Iterator[int]:
    if sys.platform != "win32":
        import resource

        for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
            cap, _ = resource.getrlimit(kind)
            if cap != resource.RLIM_INFINITY:
                yield cap
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # no container, or one without a cap
            yield int(path.read_bytes())
