"""Which of a workbook's sheets are tables to read."""

from collections.abc import Iterator

from interfaces.files.reading.options import Options
from interfaces.files.reading.tables import Table, find_table
from interfaces.files.reading.xlsx.workbook import Workbook
from ledger import Refusal

GUIDE = "Guide"  # the template's sheet of instructions


def workbook_tables(book: Workbook, title: str, options: Options) -> Iterator[Table]:
    """Those of the sheets asked for, or else of every visible sheet that has a header.

    Where no sheet has one, the nearest thing is given, so that the refusal can say what is wrong with it.
    """
    asked = _asked(book, options)
    alone = len(book.sheets) == 1
    nearest: Table | None = None
    found = False
    for sheet in book.sheets:
        if sheet.name not in asked and (asked or sheet.name == GUIDE):
            continue
        if not asked and not sheet.visible:
            options.note(f"{book.source}: sheet {sheet.name} is hidden, and was not read.")
            continue
        where = book.source if alone else f"{book.source}, sheet {sheet.name}"
        name = title if alone and sheet.name[-1:].isdigit() else sheet.name  # Sheet1 says nothing
        table = find_table(where, name, book.lines(sheet, where))
        if table is None and asked:
            raise Refusal("header-is-missing", "the sheet is empty", source=where)
        if table is None:
            continue
        if table.is_headed or asked or alone:
            found = True
            yield table
        else:
            options.note(f"{book.source}: sheet {sheet.name} has no header, and was not read.")
            if nearest is None or table.named > nearest.named:
                nearest = table
    if nearest and not found:
        yield nearest


def _asked(book: Workbook, options: Options) -> set[str]:
    known = {sheet.name.strip().casefold(): sheet.name for sheet in book.sheets}
    for name in options.sheets:
        if name.strip().casefold() not in known:
            message = f"there is no sheet {name!r}; it has {', '.join(known.values())}"
            raise Refusal("sheet-is-unknown", message, source=book.source)
    return {known[name.strip().casefold()] for name in options.sheets}
