"""Tables, documents and the whole book as files."""

import io
import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Literal

from starlette.responses import Response, StreamingResponse

from interfaces.files.csv_view import write_csv
from interfaces.files.export import write_export
from interfaces.files.xlsx_view import write_xlsx
from ledger import Book
from projections import Answer

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def disposition(name: str) -> dict[str, str]:
    return {"Content-Disposition": f'attachment; filename="{re.sub(r"[^A-Za-z0-9.-]+", "_", name)}"'}


def table_file(answer: Answer, format: Literal["csv", "xlsx"]) -> Response:
    headers = disposition(f"{answer.view.name}-{answer.as_of:%Y-%m-%d}-entry-{answer.entry}.{format}")
    if format == "xlsx":
        write_xlsx(answer, workbook := io.BytesIO())
        return Response(workbook.getvalue(), headers=headers, media_type=XLSX)
    write_csv(answer, text := io.StringIO())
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
