"""The parts of a zip, which is also what a workbook is. Their sizes are checked before any is unpacked."""

import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import PurePosixPath

from interfaces.files.reading import limits
from interfaces.files.reading.allowance import Allowance
from interfaces.files.reading.content import DAMAGE, Content, damaged
from ledger import Refusal

ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")  # of one with parts, and of an empty one
_LISTED = b"PK\x01\x02"  # begins each part's line in the zip's directory


@contextmanager
def opened_zip(content: Content, allowance: Allowance) -> Iterator[dict[str, Content]]:
    """The parts by name. None gives more bytes than its stated size, whatever it really holds."""
    if content.count(_LISTED) > limits.PARTS:  # zipfile would hold the whole directory
        raise limits.unpacks_too_large(f"{limits.PARTS:,} parts", content.source)
    with ExitStack() as stack:
        try:
            archive = stack.enter_context(zipfile.ZipFile(stack.enter_context(content.open())))
        except DAMAGE as error:
            raise damaged(error, content.source) from None
        listed = [part for part in archive.infolist() if not _is_clutter(part.filename)]
        _check_sizes(sum(part.file_size for part in listed), content, allowance)
        parts: dict[str, Content] = {}
        for part in listed:
            name = part.filename.replace("\\", "/")
            if name in parts:
                raise damaged(ValueError(f"it holds {name} twice"), content.source)
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                message = "it is packed by an unusual method; unpack it, or pack it again as an ordinary zip"
                raise Refusal("file-is-unreadable", message, source=content.source)
            parts[name] = Content(content.source, part.file_size, partial(archive.open, part))
        yield parts


def _check_sizes(unpacked: int, content: Content, allowance: Allowance) -> None:
    if unpacked > allowance.unpacked_bytes:
        limit = f"{allowance.unpacked_bytes // limits.MIB:,} MiB unpacked{allowance.where}"
        raise limits.unpacks_too_large(limit, content.source)
    if unpacked > max(limits.PACKED_FREELY, limits.PACKING_RATIO * content.size):
        limit = f"{limits.PACKING_RATIO} times the packed size, and this unpacks to {unpacked // limits.MIB:,} MiB"
        raise limits.unpacks_too_large(limit, content.source)


def _is_clutter(name: str) -> bool:
    """A folder, or what a Mac adds to every zip."""
    return name.endswith(("/", "\\")) or name.startswith("__MACOSX/") or PurePosixPath(name).name == ".DS_Store"
