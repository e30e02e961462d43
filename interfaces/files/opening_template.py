"""The workbook in which a house writes down the position with which its book opens."""

import csv
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from interfaces.files.reading.xlsx.opening import COVER, FIRST_DAY, OPENING_SHEETS, OpeningSheet
from interfaces.files.template import TemplateWriter, lists_of
from ledger.commands import COMMANDS
from ledger.rulebook.layers import BEYOND_THE_WATERFALL
from ledger.rulebook.schema import Rulebook
from ledger.rules.opening.obligations import KINDS_BROUGHT_FORWARD

# What a house may need on the sheet for other commands.
_OTHER_VERBS = (
    *("insure", "pledge", "set-interest-rate", "set-adjustment", "record-exposure"),
    *("delist-asset", "add-contribution-day", "request-release", "approve-release"),
)
_ADVICE = (
    "Write the position as it stood when the day above began. Fill in the sheets that apply, and leave the rest empty.",
    "Amounts are in whole units of the currency, not in thousands. Select a cell to see what its column means.",
    "Take the figures on the Totals sheet from your bank, custodian and accounts, and not from the other sheets.",
    "Then run: dfl import FILE --dry-run. Nothing is recorded unless every row is right and every total ties.",
)
_TOTALS = (
    ("requirements", "All requirements"),
    ("cash", "All cash in the fund but the house's capital, in the currency in which it is held"),
    ("securities", "The nominal or face amounts of all securities and guarantees, in their own currency"),
    ("capital", "The house's money in all tranches"),
    ("owed-to-house", "All that is still to be paid to the house, with its own refills"),
    ("owed-by-house", "All that the house has still to pay"),
    ("shares", "All that parties have still to get back from old defaults"),
)


def opening_template(
    rulebook: Rulebook | None = None, first_day: date | None = None, filled: Mapping[str, str] | None = None
) -> bytes:
    """With a rulebook, its services, tranches, categories and layers can be picked from lists.

    `filled` holds rows to put in, as CSV, by the title of their sheet.
    """
    lists = {"command": list(_OTHER_VERBS), "kind": list(map(str, KINDS_BROUGHT_FORWARD)), **lists_of(rulebook)}
    if rulebook:
        lists["category"] = list(rulebook.categories)
        lists["layer"] = [*(layer.name for layer in rulebook.waterfall), *BEYOND_THE_WATERFALL]
    writer = TemplateWriter(COVER, lists, explained=True)
    _write_cover(writer, first_day)
    for sheet in OPENING_SHEETS:
        rows = list(csv.DictReader(map(str.strip, (filled or {}).get(sheet.title, "").strip().splitlines())))
        writer.table(sheet.title, _columns(sheet), [sheet.verb] if sheet.verb else _OTHER_VERBS, rows)
    writer.guide(
        ["What each column means."], ("Sheet", "Column", "Needed", "Meaning"), list(_meanings()), (18, 14, 9, 90)
    )
    return writer.finished()


def _columns(sheet: OpeningSheet) -> list[str]:
    if sheet.verb:
        return [name for name in COMMANDS[sheet.verb].model_fields if name not in sheet.left_out]
    return ["command", *dict.fromkeys(name for verb in _OTHER_VERBS for name in COMMANDS[verb].model_fields), "ref"]


def _meanings() -> Iterator[tuple[str, ...]]:
    for sheet in (sheet for sheet in OPENING_SHEETS if sheet.verb):
        for name in _columns(sheet):
            field = COMMANDS[sheet.verb].model_fields[name]
            yield sheet.title, name, "yes" if field.is_required() else "", field.description or ""


def _write_cover(writer: TemplateWriter, first_day: date | None) -> None:
    workbook: Any = writer.workbook
    cover = workbook.add_worksheet(COVER)
    cover.set_column(0, 0, 24)
    cover.set_column(1, 1, 90)
    cover.set_landscape()
    cover.fit_to_pages(1, 1)
    cover.write_string(0, 0, FIRST_DAY, writer.heading)
    day = workbook.add_format({"num_format": "yyyy-mm-dd", "border": 1, "align": "left", "bg_color": "#FFF8DC"})
    cover.write(0, 1, first_day, day)
    cover.set_selection(0, 1, 0, 1)
    cover.write_column(2, 0, _ADVICE)
    row = 3 + len(_ADVICE)
    sheets = [(sheet.title, sheet.holds) for sheet in OPENING_SHEETS]
    for heading, lines in ((("Sheet", "Holds"), sheets), (("Figure on Totals", "Adds up, by currency"), _TOTALS)):
        cover.write_row(row, 0, heading, writer.heading)
        for offset, line in enumerate(lines, 1):
            cover.write_row(row + offset, 0, line)
        row += len(lines) + 2
