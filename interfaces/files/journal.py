"""Reading a journal: a row is a command."""

import csv
import io
from pathlib import Path
from zoneinfo import ZoneInfo

from ledger import Refusal, Row, parse_row


def read_journal(path: Path, zone: ZoneInfo) -> list[Row | Refusal]:
    """Every row of the file, a bad one as its refusal, so that an import can list them all."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise Refusal("file-is-unreadable", f"{path} cannot be read: {error}") from None
    rows: list[Row | Refusal] = []
    reader = csv.DictReader(io.StringIO(text))
    for cells in reader:
        source = f"{path.name}, row {reader.line_num}"
        try:
            if not cells.get("at"):
                raise Refusal("field-is-invalid", "at is missing", field="at", source=source)
            rows.append(parse_row(cells, zone, source))
        except Refusal as refusal:
            rows.append(refusal)
    return rows
