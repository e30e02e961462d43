"""Notices to several members as files, with the list that says whose each is."""

import io
from collections.abc import Iterable, Iterator
from hashlib import sha256
from typing import NamedTuple

from interfaces.documents.notices import matter_pdf
from interfaces.files.csv_view import BYTE_ORDER_MARK, csv_bytes
from interfaces.files.names import file_name
from interfaces.files.zipping import write_zip
from ledger import History
from projections.notices import Matter


class NoticeFile(NamedTuple):
    member: str
    name: str
    content: bytes

    @property
    def sha256(self) -> str:
        return sha256(self.content).hexdigest()


def notice_files(history: History, matters: Iterable[Matter]) -> Iterator[NoticeFile]:
    for matter in matters:
        yield NoticeFile(matter.member, file_name(matter.kind, matter.member), matter_pdf(history, matter))


def list_of_files(history: History, files: Iterable[NoticeFile], *, for_excel: bool = False) -> bytes:
    rows = ((file.member, file.name, file.sha256, history.entry) for file in files)
    mark = BYTE_ORDER_MARK.encode() if for_excel else b""
    return mark + csv_bytes(("member", "file", "sha256", "entry"), rows, is_drill=bool(history.drill))


def zipped(history: History, kind: str, matters: Iterable[Matter]) -> bytes:
    """What `dfl notice --all` writes to a folder."""
    files = list(notice_files(history, matters))
    contents = {file.name: file.content for file in files} | {f"{kind}.csv": list_of_files(history, files)}
    write_zip(packed := io.BytesIO(), contents.items())
    return packed.getvalue()
