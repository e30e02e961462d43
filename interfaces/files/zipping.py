"""Several files as one zip."""

from collections.abc import Iterable
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

_READABLE = 0o644 << 16  # a zip keeps a file's mode in the upper half


def write_zip(out: IO[bytes], files: Iterable[tuple[str, bytes]]) -> int:
    """Returns their number. They carry no time, so the same files always give the same bytes."""
    with ZipFile(out, "w") as archive:
        for name, content in files:
            member = ZipInfo(name)
            member.external_attr = _READABLE
            archive.writestr(member, content, ZIP_DEFLATED)
        return len(archive.filelist)
