"""A workbook to fill in: a journal, the plain tables and a guide, all from the commands' declarations."""

import io
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import Any, Literal, get_args, get_origin

from interfaces.extras import require
from interfaces.files.reading.columns import TABLES, kinds, letter
from interfaces.files.reading.xlsx.tables import GUIDE
from interfaces.files.xlsx_view import HEADER, write_text
from ledger.commands import COMMANDS
from ledger.rulebook.schema import Rulebook

_ROWS = 10_000  # those that offer a list to pick from
_LEADING = ("at", "command", "member", "service", "amount", "currency", "ref")
_FORMATS = {"instant": "yyyy-mm-dd hh:mm", "day": "yyyy-mm-dd", "text": "@"}
_ADVICE = (
    "Fill in a row for each command on the Journal sheet, and daily figures on the others. Leave unused cells empty.",
    "Every row needs at: a date, or a date and time, in the rulebook's zone. A ref of your own is optional.",
    "Then run: dfl import FILE --dry-run. Every sheet but this one is read, and all is recorded or nothing.",
)


def template(rulebook: Rulebook | None = None, members: Iterable[str] = ()) -> bytes:
    """With a rulebook, its services and tranches and the book's members can be picked from lists."""
    require("excel")
    import xlsxwriter

    content = io.BytesIO()
    workbook = xlsxwriter.Workbook(content, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False})
    workbook.set_properties({"title": "Journal", "created": datetime(2000, 1, 1, tzinfo=UTC)})
    lists = {"command": sorted(COMMANDS), "member": sorted(members)}
    lists |= {"service": list(rulebook.services), "tranche": list(rulebook.tranches)} if rulebook else {}
    writer = _Writer(workbook, {name: values for name, values in lists.items() if values})
    fields = sorted({name for command in COMMANDS.values() for name in command.model_fields} - {*_LEADING})
    uses = {name: sum(name in command.model_fields for command in COMMANDS.values()) for name in fields}
    writer.table("Journal", [*_LEADING, *sorted(fields, key=lambda name: -uses[name])], list(COMMANDS))
    for verb, (titles, _) in TABLES.items():
        writer.table(titles[0].capitalize(), ["at", *COMMANDS[verb].model_fields], [verb])
    writer.guide()
    workbook.close()
    return content.getvalue()


class _Writer:
    def __init__(self, workbook: Any, lists: dict[str, list[str]]) -> None:
        self.workbook, self.lists = workbook, lists
        self.heading = workbook.add_format(HEADER)
        self.formats = {kind: workbook.add_format({"num_format": code}) for kind, code in _FORMATS.items()}
        self.money = workbook.add_format({"num_format": "#,##0.00####"})

    def table(self, title: str, columns: Sequence[str], verbs: Sequence[str]) -> None:
        sheet = self.workbook.add_worksheet(title)
        sheet.write_row(0, 0, columns, self.heading)
        sheet.freeze_panes(1, 0)
        for index, name in enumerate(columns):
            held = {kinds(verb)[name] for verb in verbs if name in kinds(verb)}
            kind = "instant" if name == "at" else "text" if not held or "text" in held else min(held)
            width = 26 if name == "command" else 19 if name in ("at", "amount") else max(13, len(name) + 3)
            sheet.set_column(index, index, width, self.money if name == "amount" else self.formats.get(kind))
            if source := self._choices(name, verbs):
                # A warning, since a member may be admitted a few rows further up.
                rule = {"validate": "list", "source": source, "error_type": "warning", "show_error": name != "member"}
                sheet.data_validation(1, index, _ROWS, index, rule)

    def _choices(self, name: str, verbs: Sequence[str]) -> str | list[str]:
        if name in self.lists:
            column = letter(5 + list(self.lists).index(name))
            return f"={GUIDE}!${column}$6:${column}${5 + len(self.lists[name])}"
        hints = [field.annotation for verb in verbs if (field := COMMANDS[verb].model_fields.get(name))]
        if hints and all(get_origin(hint) is Literal for hint in hints):
            return list(dict.fromkeys(choice for hint in hints for choice in get_args(hint)))
        return []

    def guide(self) -> None:
        sheet = self.workbook.add_worksheet(GUIDE)
        wrapped = self.workbook.add_format({"text_wrap": True, "valign": "top"})
        sheet.write_column(0, 0, _ADVICE)
        sheet.write_row(4, 0, ("Command", "Needs", "May have", "Meaning"), self.heading)
        sheet.freeze_panes(5, 0)
        sheet.set_landscape()
        sheet.print_area(0, 0, 4 + len(COMMANDS), 3)
        sheet.fit_to_pages(1, 0)
        for row, (verb, command) in enumerate(sorted(COMMANDS.items()), 5):
            needed = [name for name, field in command.model_fields.items() if field.is_required()]
            optional = [name for name in command.model_fields if name not in needed]
            meaning = " ".join((command.__doc__ or "").split())
            sheet.write_row(row, 0, (verb, ", ".join(needed), ", ".join(optional), meaning), wrapped)
        for index, width in enumerate((26, 36, 30, 80, 4)):
            sheet.set_column(index, index, width)
        for index, (name, values) in enumerate(self.lists.items(), 5):
            sheet.set_column(index, index, 24)
            sheet.write_string(4, index, f"{name.capitalize()}s", self.heading)
            for row, value in enumerate(values, 5):
                write_text(sheet, row, index, value)
