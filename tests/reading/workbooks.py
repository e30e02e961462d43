import io
import zipfile
from datetime import date

import xlsxwriter

SHEET = "xl/worksheets/sheet1.xml"


def workbook(sheets, *, hidden=(), **options):
    """A cell is a value, or a function of (workbook, sheet, row, column) that writes it."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "strings_to_formulas": False, **options}) as book:
        dated = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if callable(cell):
                        cell(book, sheet, row, column)
                    else:
                        sheet.write(row, column, cell, dated if isinstance(cell, date) else None)
    return content.getvalue()


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edited(content, old, new, part=SHEET):
    parts = parts_of(content)
    assert old in parts[part]
    return zipped({**parts, part: parts[part].replace(old, new)})


def rewritten(content, change, part=SHEET):
    """The workbook with `change` applied to the text of one part. It may give bytes."""
    parts = parts_of(content)
    return zipped({**parts, part: change(parts[part].decode())})


def formula(text, value):
    return lambda book, sheet, row, column: sheet.write_formula(row, column, text, None, value)


def formatted(number, code):
    def write(book, sheet, row, column):
        sheet.write_number(row, column, number, book.add_format({"num_format": code}))

    return write


def merged(text, rows, columns=1):
    return lambda book, sheet, row, column: sheet.merge_range(row, column, row + rows - 1, column + columns - 1, text)
