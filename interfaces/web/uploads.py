"""An uploaded file as rows, by way of the same readers as `dfl import`."""

import re
from typing import Any, Literal

from pydantic import Field

from interfaces.files.journal import read_content
from interfaces.files.reading.allowance import Allowance, allowance_of_process
from interfaces.files.reading.content import Content
from interfaces.files.reading.limits import MIB
from interfaces.files.reading.options import Options
from interfaces.web.approvals.submission import Submission
from interfaces.web.reading import Parameters
from ledger import Attachment, Book, Papers, Refusal, Row
from ledger.instants import instant
from ledger.values import Name

# A server holds an upload's rows, their entries and their preview at once, beside all its other work.
ROWS = 100_000
TEXT_BYTES = 32 * MIB
UNPACKED_BYTES = 256 * MIB
_SHARE = 5  # under a cap on memory, an upload gets a fifth of the rows that an import would


class Unsaid(Parameters):
    """What a file does not say about itself. Lists are parted by semicolons."""

    decimal: Literal["point", "comma"] | None = Field(None, description="The decimal mark; settles 1,234")
    dates: Literal["dmy", "mdy", "ymd"] | None = Field(None, description="The order of a date; settles 03/04/2025")
    encoding: Name | None = Field(None, description="A code page, such as cp1250")
    sheets: Name | None = Field(None, description="Read only these sheets, parted by semicolons")
    command: Name | None = Field(None, description="The command of every row of a plain table")
    given: Name | None = Field(None, description="Columns that the file lacks, such as service=commodity")
    ignore: Name | None = Field(None, description="Columns to leave out, parted by semicolons")
    currencies: Name | None = Field(None, description="Of the ECB's rates, only these, such as SEK; NOK")
    since: Name | None = Field(None, description="Of the ECB's rates, only those from this day on")


def label_of(name: str) -> str:
    """The sender's name for a file is only a label; it never chooses a folder."""
    return re.sub(r"[^\w. ()-]", "_", re.split(r"[/\\]", name)[-1])[-60:].strip(". ") or "upload"


def read_upload(book: Book, name: str, content: bytes, unsaid: Unsaid, *, restate: bool) -> Submission:
    """Rows may still lack references."""
    label = label_of(name)
    notes: list[str] = []
    options = Options(**_options(book, unsaid), allowance=_allowance(len(content)), note=notes.append)
    rows = read_content(Content.of_bytes(content, label), book.zone, options)
    good = [row for row in rows if isinstance(row, Row)]
    if len(good) < len(rows):
        book.record_all(rows, actor="upload", restate=restate, dry_run=True)  # lists the rules' refusals with these
    if not good:
        raise Refusal("file-has-no-rows", f"{label} has no rows to record", field="file")
    return Submission(tuple(good), restate, label, tuple(notes), papers=Papers(sources=(Attachment.of(name, content),)))


def _allowance(size: int) -> Allowance:
    """The server has already accepted the size of the file as it was sent."""
    process = allowance_of_process()
    return Allowance(
        rows=min(ROWS, process.rows // _SHARE),
        text_bytes=min(max(TEXT_BYTES, size), process.text_bytes),
        unpacked_bytes=UNPACKED_BYTES,
        where=" for an upload, and more for dfl import",
    )


def _options(book: Book, unsaid: Unsaid) -> dict[str, Any]:
    def listed(text: str | None) -> list[str]:
        return [part.strip() for part in (text or "").split(";") if part.strip()]

    pairs = [pair.partition("=") for pair in listed(unsaid.given)]
    if not all(sign for _, sign, _ in pairs):
        raise Refusal("option-is-invalid", "write FIELD=VALUE, such as service=commodity", field="given")
    return {
        **{name: getattr(unsaid, name) for name in ("decimal", "dates", "encoding", "command")},
        **{name: listed(getattr(unsaid, name)) for name in ("sheets", "ignore", "currencies")},
        "given": {field: value for field, _, value in pairs},
        "since": unsaid.since and instant(unsaid.since, book.zone, field="since").astimezone(book.zone).date(),
    }
