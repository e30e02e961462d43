"""A workbook to fill in: a journal, the plain tables and a guide, all from the commands' declarations."""

import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any, Literal, get_args, get_origin

from interfaces.extras import require
from interfaces.files.reading.columns import TABLES, kinds, letter
from interfaces.files.reading.xlsx.tables import GUIDE
from interfaces.files.xlsx_view import HEADER, write_text
from ledger.commands import COMMANDS
from ledger.rulebook.schema import Rulebook

_ROWS = 10_000  # those that offer a list to pick from
_HINT = 255  # the most characters that Excel shows beside a cell
_LEADING = ("at", "command", "member", "service", "amount", "currency", "ref")
_FORMATS = {"instant": "yyyy-mm-dd hh:mm", "day": "yyyy-mm-dd", "text": "@"}
_SUMS = ("amount", "required", "notified", "borne", "drawn", "held", "paid")
_WIDE = ("command", "iban", "name", "email", "address", "lei", "asset_class", "layer", "kind", "figure")
_ADVICE = (
    "Fill in a row for each command on the Journal sheet, and daily figures on the others. Leave unused cells empty.",
    "Every row needs at: a date, or a date and time, in the rulebook's zone. A ref of your own is optional.",
    "Then run: dfl import FILE --dry-run. Every sheet but this one is read, and all is recorded or nothing.",
)


def template(rulebook: Rulebook | None = None, members: Iterable[str] = ()) -> bytes:
    """With a rulebook, its services and tranches and the book's members can be picked from lists."""
    writer = TemplateWriter("Journal", {"command": sorted(COMMANDS), "member": sorted(members), **lists_of(rulebook)})
    fields = sorted({name for command in COMMANDS.values() for name in command.model_fields} - {*_LEADING})
    uses = {name: sum(name in command.model_fields for command in COMMANDS.values()) for name in fields}
    writer.table("Journal", [*_LEADING, *sorted(fields, key=lambda name: -uses[name])], list(COMMANDS))
    for verb, (titles, _) in TABLES.items():
        writer.table(titles[0].capitalize(), ["at", *COMMANDS[verb].model_fields], [verb])
    commands = [_about(verb) for verb in sorted(COMMANDS)]
    writer.guide(_ADVICE, ("Command", "Needs", "May have", "Meaning"), commands, (26, 36, 30, 80))
    return writer.finished()


def lists_of(rulebook: Rulebook | None) -> dict[str, list[str]]:
    return {"service": list(rulebook.services), "tranche": list(rulebook.tranches)} if rulebook else {}


def _about(verb: str) -> tuple[str, ...]:
    command = COMMANDS[verb]
    needed = [name for name, field in command.model_fields.items() if field.is_required()]
    optional = [name for name in command.model_fields if name not in needed]
    return verb, ", ".join(needed), ", ".join(optional), " ".join((command.__doc__ or "").split())


class TemplateWriter:
    """`lists` are the values that a column offers. If `explained`, a selected cell says what its column means."""

    def __init__(self, title: str, lists: Mapping[str, list[str]], *, explained: bool = False) -> None:
        require("excel")
        import xlsxwriter

        self._content = io.BytesIO()
        self._lists = {name: values for name, values in lists.items() if values}
        self._explained = explained
        options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        self.workbook = xlsxwriter.Workbook(self._content, options)
        self.workbook.set_properties({"title": title, "created": datetime(2000, 1, 1, tzinfo=UTC)})
        self.heading = self.workbook.add_format(HEADER)
        self._formats = {kind: self.workbook.add_format({"num_format": code}) for kind, code in _FORMATS.items()}
        self._money = self.workbook.add_format({"num_format": "#,##0.00####"})

    def finished(self) -> bytes:
        self.workbook.close()
        return self._content.getvalue()

    def table(
        self, title: str, columns: Sequence[str], verbs: Sequence[str], rows: Sequence[Mapping[str, str]] = ()
    ) -> None:
        sheet = self.workbook.add_worksheet(title)
        sheet.write_row(0, 0, columns, self.heading)
        sheet.freeze_panes(1, 0)
        for index, name in enumerate(columns):
            held = {kinds(verb)[name] for verb in verbs if name in kinds(verb)}
            kind = "instant" if name == "at" else "text" if not held or "text" in held else min(held)
            is_sum = name == "amount" or (name in _SUMS and kind == "number")
            width = 26 if name in _WIDE else 19 if name == "at" or is_sum else max(13, len(name) + 3)
            sheet.set_column(index, index, width, self._money if is_sum else self._formats.get(kind))
            if rule := self._list_rule(name, verbs) | self._hint_rule(name, verbs):
                sheet.data_validation(1, index, _ROWS, index, {"validate": "any", **rule})
            for number, row in enumerate(rows, 1):
                if text := row.get(name):
                    self._write_cell(sheet, number, index, kind, text)

    def _write_cell(self, sheet: Any, row: int, column: int, kind: str, text: str) -> None:
        if kind == "day":
            sheet.write_datetime(row, column, date.fromisoformat(text), self._formats[kind])
        elif kind in ("number", "percent"):
            sheet.write_number(row, column, Decimal(text))
        else:
            write_text(sheet, row, column, text)

    def _list_rule(self, name: str, verbs: Sequence[str]) -> dict[str, object]:
        """A warning, since a member may be admitted a few rows further up."""
        if source := self._choices(name, verbs):
            return {"validate": "list", "source": source, "error_type": "warning", "show_error": name != "member"}
        return {}

    def _hint_rule(self, name: str, verbs: Sequence[str]) -> dict[str, object]:
        if not self._explained or len(verbs) > 1:
            return {}
        field = COMMANDS[verbs[0]].model_fields[name]
        title = name if field.is_required() else f"{name} (optional)"
        return {"input_title": title, "input_message": (field.description or name)[:_HINT]}

    def _choices(self, name: str, verbs: Sequence[str]) -> str | list[str]:
        if name in self._lists:
            column = letter(5 + list(self._lists).index(name))
            return f"={GUIDE}!${column}$6:${column}${5 + len(self._lists[name])}"
        hints = [field.annotation for verb in verbs if (field := COMMANDS[verb].model_fields.get(name))]
        if hints and all(get_origin(hint) is Literal for hint in hints):
            return list(dict.fromkeys(choice for hint in hints for choice in get_args(hint)))
        return []

    def guide(
        self, advice: Sequence[str], headings: Sequence[str], rows: Sequence[Sequence[str]], widths: Sequence[int]
    ) -> None:
        """Up to three lines of advice above a table of four columns, with the lists to the right of it."""
        sheet = self.workbook.add_worksheet(GUIDE)
        wrapped = self.workbook.add_format({"text_wrap": True, "valign": "top"})
        sheet.write_column(0, 0, advice)
        sheet.write_row(4, 0, headings, self.heading)
        sheet.freeze_panes(5, 0)
        sheet.set_landscape()
        sheet.print_area(0, 0, 4 + len(rows), 3)
        sheet.fit_to_pages(1, 0)
        for row, cells in enumerate(rows, 5):
            sheet.write_row(row, 0, cells, wrapped)
        for index, width in enumerate((*widths, 4)):
            sheet.set_column(index, index, width)
        for index, (name, values) in enumerate(self._lists.items(), 5):
            sheet.set_column(index, index, 24)
            sheet.write_string(4, index, name.capitalize(), self.heading)
            for row, value in enumerate(values, 5):
                write_text(sheet, row, index, value)
