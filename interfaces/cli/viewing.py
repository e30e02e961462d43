"""The verb of a view, and its answer as a table, JSON, CSV or a workbook."""

import json
import sys
from contextlib import redirect_stdout
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from interfaces.cli.fields import options_of
from interfaces.cli.registry import AsOf, BookOption, KnownAt, KnownEntry, Verb, with_options
from interfaces.cli.tables import Layout, print_table
from interfaces.cli.terminal import counted, remark, say
from interfaces.files.csv_view import write_csv
from interfaces.files.whole import whole_file, whole_text
from interfaces.files.xlsx_view import write_xlsx
from ledger import Book, Refusal
from projections import Answer, view
from projections.declaration import View

_NOT_WRITTEN = ("pdf", "xls", "ods", "docx", "html", "xml")  # a text table under such a name would not open


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"
    xlsx = "xlsx"


FormatOption = Annotated[
    Format | None, typer.Option("--format", "-f", help="How to show it. Default: by the ending of --output, or table")
]
OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write it to this file, whole or not at all")
]


def view_verb(declared: View) -> Verb:
    def show(
        book: BookOption,
        as_of: AsOf = None,
        known_at: KnownAt = None,
        known_entry: KnownEntry = None,
        format: FormatOption = None,
        output: OutputOption = None,
        **options: Any,
    ) -> None:
        with Book.open(book, read_only=True) as opened:
            history = opened.history(as_of, known_at=known_at, known_entry=known_entry)
            print_answer(view(declared.name, history, **options), format, output)

    show.__doc__ = declared.help
    required = [
        f"--{name} {name.upper()} " for name, field in declared.options.model_fields.items() if field.is_required()
    ]
    example = f"--book fund.db {''.join(required)}--as-of 2025-03-04"
    return Verb(declared.name, declared.group, with_options(show, options_of(declared.options)), example)


def print_answer(answer: Answer, format: Format | None = None, output: Path | None = None) -> None:
    ending = output.suffix.lower().lstrip(".") if output else ""
    if not format and ending in _NOT_WRITTEN:
        message = f"a view is not written as .{ending}; end the name in .xlsx, .csv, .json or .txt"
        raise Refusal("option-is-invalid", message, field="output")
    format = format or Format.__members__.get(ending, Format.table)
    if output is None:
        if format is Format.xlsx:
            raise Refusal("option-is-invalid", "a workbook needs a file: add --output FILE.xlsx", field="output")
        _print(answer, format)
        return
    if format is Format.xlsx:
        with whole_file(output) as file:
            write_xlsx(answer, file)
    else:
        with whole_text(output) as text, redirect_stdout(text):
            _print(answer, format)
    remark(f"Wrote {counted(len(answer.rows), 'row')} to {output}.")


def _print(answer: Answer, format: Format) -> None:
    declared, source = answer.view, f"entry {answer.entry}, {answer.hash}"
    title = f"{declared.name.replace('-', ' ').capitalize()} as of {answer.as_of:%Y-%m-%d %H:%M:%S %Z}"
    if format is Format.json:
        print(json.dumps(answer.content(), indent=2))
    elif format is Format.csv:
        write_csv(answer, sys.stdout)
        remark("\n".join([f"{title}; {source}", *answer.notes]))
    else:
        say(title, "bold")
        say()
        layout = Layout(declared.columns, declared.sections, declared.totals, declared.extras)
        if hidden := print_table(layout, answer.rows):
            say(f"No room for: {', '.join(hidden)}; see -f csv.", "dim", wrap=True)
        for note in answer.notes:
            say(f"Note: {note}", "yellow", wrap=True)
        say()
        say(source, "dim")
