"""The tables of an XLSX workbook."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from interfaces.extras import require
from interfaces.files.reading.cells import Unreadable
from interfaces.files.reading.numbers import Percentage
from interfaces.files.reading.options import Options
from interfaces.files.reading.package import Oddity, Package
from interfaces.files.reading.tables import Line, Table, blank, find_table
from ledger import Refusal

GUIDE = "Guide"  # the template's sheet of instructions
_UNREADABLE = {
    "error": Unreadable("shows an error, such as #N/A or #REF!"),
    "formula": Unreadable("holds a formula that has never been calculated; open the workbook and save it again"),
}
_COVERED = Unreadable("is merged with one above; unmerge them, and fill in each row")


def workbook_tables(package: Package, title: str, options: Options) -> list[Table]:
    """Those of the sheets asked for, or else of every visible sheet that has a header."""
    require("excel")
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    source, tables = package.source, []
    try:
        book = CalamineWorkbook.from_filelike(package.repacked())
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        asked = _asked([sheet.name for sheet in sheets], source, options)
        for sheet in sheets:
            if sheet.name not in asked and (asked or sheet.name == GUIDE):
                continue
            if not asked and sheet.visible != SheetVisibleEnum.Visible:
                options.note(f"{source}: sheet {sheet.name} is hidden, and was not read.")
                continue
            oddities = list(package.oddities(package.sheet(sheet.name)))
            rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            where = f"{source}, sheet {sheet.name}" if len(sheets) > 1 else source
            name = title if len(sheets) == 1 and sheet.name[-1:].isdigit() else sheet.name
            if table := find_table(where, name, _lines(rows, oddities)):
                tables.append(table)
            elif asked:
                raise Refusal("header-is-missing", "no row names its columns, such as at and command", source=where)
            elif not all(map(blank, rows)):
                options.note(f"{source}: sheet {sheet.name} has no header, and was not read.")
    except (CalamineError, KeyError, ValueError, OverflowError) as error:
        raise Refusal("file-is-unreadable", f"it is not a sound workbook: {error}", source=source) from None
    return tables


def _asked(names: list[str], source: str, options: Options) -> set[str]:
    known = {name.strip().casefold(): name for name in names}
    for name in options.sheets:
        if name.strip().casefold() not in known:
            raise Refusal("sheet-is-unknown", f"there is no sheet {name!r}; it has {', '.join(names)}", source=source)
    return {known[name.strip().casefold()] for name in options.sheets}


def _lines(rows: list[list[Any]], oddities: Iterable[Oddity]) -> Iterator[Line]:
    """The library gives an error as an empty cell, 110% as 1.1, and a merged cell only in its first row."""
    by_row = defaultdict(list)
    for oddity in oddities:
        if oddity.kind != "merged" or oddity.row <= len(rows):
            by_row[oddity.row].append(oddity)
    rows += [[] for _ in range(len(rows), max(by_row, default=0))]
    merged: dict[int, int] = {}  # by column: the last row that is covered
    for number, cells in enumerate(rows, 1):
        if merged and not blank(cells):
            for column in (column for column, last in merged.items() if number <= last and column < len(cells)):
                cells[column] = _COVERED
        for _, column, kind, last_row in by_row.get(number, ()):
            if kind == "merged":
                merged |= {} if blank(cells[column : column + 1]) else {column: last_row}
                continue
            cells += [""] * (column + 1 - len(cells))
            if kind in _UNREADABLE:
                cells[column] = _UNREADABLE[kind]
            elif type(cells[column]) in (float, int):
                cells[column] = Percentage(cells[column] * 100)
        yield number, cells
