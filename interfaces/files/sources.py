"""The files that rows come from, to be kept with their entries: the imported file, and the statements behind it.

`dfl reconcile` records nothing, so it leaves its statements in a file beside the journal for `dfl import` to find.
"""

from collections.abc import Iterable, Sequence
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from msgspec import DecodeError, Struct, json

from interfaces.files.reading import limits
from interfaces.files.reading.content import Content
from interfaces.files.whole import whole_file
from ledger import Attachment, Refusal
from ledger.appending.row_spool import RowSpool
from ledger.papers import label
from ledger.store.evidence import LARGEST_FILE, NamedFile

ENDING = ".sources"


class HeldSource(NamedTuple):
    """`content` is for the reader. If the file can be kept, it is the very bytes of the attachment."""

    content: Content
    attachment: Attachment


class _Enclosed(Struct):
    file: NamedFile
    content: bytes | None


class _Enclosures(Struct):
    """`refs` are those of the journal's rows, by which it is known even after it has been edited."""

    refs: list[str]
    files: list[_Enclosed]


def held(content: Content) -> HeldSource:
    limits.check_size(content.size, limits.FILE_BYTES, content.source)
    if content.size <= LARGEST_FILE:
        whole = b"".join(content.chunks())
        return HeldSource(Content.of_bytes(whole, content.source), Attachment.of(content.source, whole))
    digest = sha256()
    for chunk in content.chunks():
        digest.update(chunk)
    return HeldSource(content, Attachment(label(content.source), digest.hexdigest(), content.size))


def enclose(journal: Path, refs: Iterable[str], files: Sequence[Path]) -> None:
    """Leave these files beside a journal that was made from them. A pipe has been read already, and is left out."""
    sources = [held(Content.of_file(file, 0)).attachment for file in files if file.is_file()]
    enclosed = [_Enclosed(NamedFile(each.name, each.hash, each.size), each.content) for each in sources]
    with whole_file(_beside(journal)) as out:
        out.write(json.encode(_Enclosures(list(refs), enclosed)))


def enclosed_with(journal: Path, rows: RowSpool) -> tuple[Attachment, ...]:
    """Nothing, if the journal has since been filled with other rows."""
    path = _beside(journal)
    if not path.is_file():
        return ()
    try:
        enclosures = json.decode(limits.read_bytes(path, limits.FILE_BYTES), type=_Enclosures)
    except (DecodeError, ValueError, RecursionError):
        raise _spoilt(path) from None
    if set(enclosures.refs).isdisjoint(row.ref for row in rows if not isinstance(row, Refusal)):
        return ()
    return tuple(_opened(each, path) for each in enclosures.files)


def _opened(enclosed: _Enclosed, path: Path) -> Attachment:
    file = enclosed.file
    if enclosed.content is None:
        return Attachment(label(file.name), file.hash, file.size)
    attachment = Attachment.of(file.name, enclosed.content)
    if attachment.hash != file.hash:
        raise _spoilt(path)
    return attachment


def _beside(journal: Path) -> Path:
    return Path(f"{journal}{ENDING}")


def _spoilt(path: Path) -> Refusal:
    message = f"{path} should hold the statements behind the journal, and is damaged; reconcile again, or remove it"
    return Refusal("file-is-unreadable", message)
