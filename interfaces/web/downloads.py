"""Tables, documents and the whole book as files."""

import io
import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Literal
from urllib.parse import quote

from starlette.responses import Response, StreamingResponse

from interfaces.files.csv_view import BYTE_ORDER_MARK, write_csv
from interfaces.files.export import write_export
from interfaces.files.names import without_accents
from interfaces.files.xlsx_view import write_xlsx
from ledger import Book
from projections import Answer

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def disposition(name: str) -> dict[str, str]:
    """A name that is not plain is also given in full, for the programs that can read it (RFC 6266)."""
    plain = re.sub(r"[^A-Za-z0-9.-]+", "_", without_accents(name))
    header = f'attachment; filename="{plain}"'
    if not name.isascii():
        header += "; filename*=UTF-8''" + quote(re.sub(r"[^\w.-]+", "_", name))
    return {"Content-Disposition": header}


def download(content: bytes, name: str, media_type: str) -> Response:
    return Response(content, headers=disposition(name), media_type=media_type)


def table_file(answer: Answer, format: Literal["csv", "excel-csv", "xlsx"]) -> Response:
    ending = format.removeprefix("excel-")
    headers = disposition(f"{answer.view.name}-{answer.as_of:%Y-%m-%d}-entry-{answer.entry}.{ending}")
    if format == "xlsx":
        write_xlsx(answer, workbook := io.BytesIO())
        return Response(workbook.getvalue(), headers=headers, media_type=XLSX)
    text = io.StringIO()
    if format == "excel-csv":
        text.write(BYTE_ORDER_MARK)
    write_csv(answer, text)
    return Response(text.getvalue(), headers=headers, media_type="text/csv")


def export_file(book: Book) -> Response:
    """Written in full before a byte is sent, so that a fault gives a refusal and not half a file."""
    with ExitStack() as stack:
        file = stack.enter_context(tempfile.TemporaryFile())
        checkpoint = write_export(book, file)
        headers = disposition(f"book-entry-{checkpoint.entry}.zip") | {"Content-Length": str(file.tell())}
        closing = stack.pop_all()

    def chunks() -> Iterator[bytes]:
        with closing:
            file.seek(0)
            yield from iter(lambda: file.read(2**20), b"")

    return StreamingResponse(chunks(), headers=headers, media_type="application/zip")
