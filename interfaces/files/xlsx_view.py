"""A view as a workbook: real numbers and dates, under the instant, entry and hash that it was computed from."""

import io
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from typing import IO, Any

from interfaces.extras import require
from interfaces.spelling import heading
from ledger.store.drill_mark import DRILL
from projections import Answer

SHEET_ROWS = 1_000_000  # Excel stops at 1,048,576; further rows go on further sheets
DIGITS = 15  # what Excel keeps of a number
CELL_LENGTH = 32_767
_WIDEST = 66
_TOO_LONG = f"A number of more than {DIGITS} digits is given as text, because Excel would round it."
HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#14304F"}
_FIGURE = {"align": "right", "indent": 2}  # clear of the text in the next column, and of the filter's button
_MOMENTS = {datetime: "yyyy-mm-dd hh:mm:ss", date: "yyyy-mm-dd", time: "hh:mm"}


def write_xlsx(answer: Answer, binary_file: IO[bytes]) -> None:
    """The same answer always gives the same bytes."""
    require("excel")
    import xlsxwriter

    content = io.BytesIO()
    workbook = xlsxwriter.Workbook(content, {"in_memory": True})
    title = heading(answer.view.name)
    sheet_name = answer.view.name.replace("-", " ").capitalize()[:27]  # programs find the sheet by this spelling
    workbook.set_properties({"title": title, "created": answer.as_of.replace(tzinfo=None)})
    sheets = _Sheets(workbook, answer, title)
    for number, start in enumerate(range(0, len(answer.rows) or 1, SHEET_ROWS), 1):
        name = sheet_name + (f" {number}" if start else "")
        sheets.add(name, answer.view.columns, answer.rows[start : start + SHEET_ROWS])
    if totals := answer.totals():
        # On a sheet of their own, so that summing a column never counts them twice.
        rows = [(currency, *map(sums.get, answer.view.totals)) for currency, sums in totals.items()]
        sheets.add("Totals", ("currency", *answer.view.totals), rows)
    workbook.close()
    binary_file.write(content.getbuffer())


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would copy this into the file as XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text, style)


def _is_number(value: object) -> bool:
    return type(value) in (Decimal, int)


def _would_round(value: Any) -> bool:
    return _is_number(value) and len(f"{Decimal(value):f}".replace(".", "").strip("-0")) > DIGITS


def _width(value: object) -> int:
    if isinstance(value, datetime):
        return len(_MOMENTS[datetime])
    return len(f"{value:,f}" if isinstance(value, Decimal) else str(value or ""))


class _Sheets:
    def __init__(self, workbook: Any, answer: Answer, title: str) -> None:
        self.workbook = workbook
        self.answer = answer
        self.title = title
        self.styles: dict[tuple[tuple[str, object], ...], Any] = {}

    def style(self, **properties: object) -> Any:
        if (key := tuple(properties.items())) not in self.styles:
            self.styles[key] = self.workbook.add_format(properties)
        return self.styles[key]

    def add(self, name: str, columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        sheet = self.workbook.add_worksheet(name)
        rounded = any(_would_round(value) for row in rows for value in row)
        top = self.heading(sheet, [*self.answer.notes, *[_TOO_LONG] * rounded])
        for index, column in enumerate(columns):
            look = _FIGURE if any(_is_number(row[index]) for row in rows) else {}
            sheet.write_string(top, index, column, self.style(**HEADER, **look))
            widest = max(len(column) + 4, 19 if index == 1 else 10, *(_width(row[index]) for row in rows))
            sheet.set_column(index, index, min(widest, _WIDEST) + (4 if look else 2))
        for number, row in enumerate(rows, top + 1):
            for index, value in enumerate(row):
                self.cell(sheet, number, index, value)
        sheet.autofilter(top, 0, top + len(rows), len(columns) - 1)
        sheet.freeze_panes(top + 1 if top < 12 else 0, 0)
        sheet.repeat_rows(top)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&LEntry {self.answer.entry}, {self.answer.hash}&RPage &P of &N")

    def heading(self, sheet: Any, notes: Sequence[str]) -> int:
        """Returns the row of the column names."""
        answer = self.answer
        sheet.write_string(0, 0, self.title, self.style(bold=True, font_size=14))
        if answer.drill:
            sheet.write_string(0, 2, answer.drill, self.style(bold=True, font_size=14, font_color="#A82A23"))
            sheet.set_header(f"&C{DRILL}")
        facts = [("As of", answer.as_of), ("Entry", answer.entry), ("Hash", answer.hash), *(("Note", n) for n in notes)]
        for number, (label, value) in enumerate(facts, 1):
            sheet.write_string(number, 0, label, self.style(bold=True))
            self.cell(sheet, number, 1, value, {"align": "left"})
        sheet.write_string(1, 2, f"{answer.as_of.tzinfo} ({answer.as_of.isoformat()})")
        if answer.behind:  # beside the entry, since a row of its own would move the table of every view of an old book
            sheet.write_string(2, 2, answer.behind)
        return len(facts) + 2

    def cell(self, sheet: Any, row: int, column: int, value: Any, look: Mapping[str, object] = _FIGURE) -> None:
        if value is None or value == "":
            return
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif _would_round(value):
            sheet.write_string(row, column, f"{Decimal(value):f}", self.style(num_format="@", **look))
        elif isinstance(value, Decimal):
            places = len(f"{value:f}".partition(".")[2])
            sheet.write_number(row, column, value, self.style(num_format=f"#,##0.{'0' * places}".rstrip("."), **look))
        elif isinstance(value, int):
            sheet.write_number(row, column, value, self.style(num_format="0", **look))
        elif isinstance(value, date | time):
            shape = next(shape for kind, shape in _MOMENTS.items() if isinstance(value, kind))
            # Excel has no zones, and would round a day's last instant up into the next day.
            local = value.replace(tzinfo=None, microsecond=0) if isinstance(value, datetime | time) else value
            sheet.write_datetime(row, column, local, self.style(num_format=shape, align="left"))
        else:
            self.text(sheet, row, column, str(value))

    def text(self, sheet: Any, row: int, column: int, text: str) -> None:
        if len(text) > CELL_LENGTH:
            text = f"{text[: CELL_LENGTH - 40]}... (cut; the CSV has all of it)"
        # The quote prefix keeps =1+1 text even after the cell is edited.
        style = self.style(quote_prefix=True) if text.startswith(("=", "+", "-", "@")) else None
        write_text(sheet, row, column, text, style)
