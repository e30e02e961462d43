"""A file from the bank, or each file in its zip. Sizes are checked before anything is unpacked."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from interfaces.files.camt.formats import refuse_office_file
from interfaces.files.reading import limits
from interfaces.files.reading.allowance import allowance_of_process
from interfaces.files.reading.content import Content
from interfaces.files.reading.package import ZIP_STARTS, opened_zip
from ledger import Refusal

# For refusals whose own way on is meant for a journal.
_WAYS_ON = {
    "file-unpacks-too-large": "unpack it, and give fewer files at a time",
    "file-is-unreadable": "download it from the bank again, or unpack it and give its files",
}


class BankFile(NamedTuple):
    source: str
    data: bytes
    alone: bool = True  # not one of several in a zip


def files_in(path: Path) -> Iterator[BankFile]:
    """A zip's files come one at a time, in order of name."""
    data = limits.read_bytes(path, limits.XML_BYTES)
    if not data.startswith(ZIP_STARTS):
        yield BankFile(path.name, data)
        return
    try:
        with opened_zip(Content.of_bytes(data, path.name), allowance_of_process()) as parts:
            yield from _unpacked(parts, path.name)
    except Refusal as refusal:
        if refusal.name in _WAYS_ON:
            refusal.message = f"{refusal.message.rpartition(';')[0]}; {_WAYS_ON[refusal.name]}"
        raise


def _unpacked(parts: Mapping[str, Content], source: str) -> Iterator[BankFile]:
    refuse_office_file(parts, source)
    if sum(part.size for part in parts.values()) > limits.XML_BYTES:
        raise limits.unpacks_too_large(f"{limits.XML_BYTES // limits.MIB:,} MiB unpacked", source)
    for name in sorted(parts):
        yield BankFile(f"{source}, {name}", b"".join(parts[name].chunks()), alone=len(parts) == 1)
