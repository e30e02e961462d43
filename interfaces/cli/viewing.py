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
from interfaces.cli.terminal import remark, say, say_notes
from interfaces.files.csv_view import BYTE_ORDER_MARK, write_csv
from interfaces.files.names import check_ending, ending_of
from interfaces.files.whole import whole_file, whole_text
from interfaces.files.xlsx_view import write_xlsx
from interfaces.spelling import heading
from ledger import Book, Refusal
from ledger.phrases import counted
from projections import Answer, view
from projections.declaration import View


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"
    excel_csv = "excel-csv"
    xlsx = "xlsx"


_BY_ENDING = {"xlsx": Format.xlsx, "csv": Format.csv, "json": Format.json}
FormatOption = Annotated[
    Format | None,
    typer.Option(
        "--format", "-f", metavar="FORMAT", help=f"{', '.join(Format)}. Default: by the ending of --output, or table"
    ),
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
    if not format:
        check_ending(output, "a view", ("xlsx", "csv", "json", "txt"))
    format = format or _BY_ENDING.get(ending_of(output), Format.table)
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
    if format is Format.csv and not all(cell.isascii() for row in answer.rows for cell in row if type(cell) is str):
        remark("Excel would garble some of its letters; for Excel, give --format excel-csv.")


def _print(answer: Answer, format: Format) -> None:
    declared = answer.view
    source = f"entry {answer.entry}, {answer.hash}"
    title = f"{heading(declared.name)} as of {answer.as_of:%Y-%m-%d %H:%M:%S %Z}"
    if format is Format.json:
        print(json.dumps(answer.content(), indent=2))
    elif format in (Format.csv, Format.excel_csv):
        if format is Format.excel_csv:
            sys.stdout.write(BYTE_ORDER_MARK)
        write_csv(answer, sys.stdout)
        remark("\n".join([f"{title}; {source}", *answer.all_notes]))
    else:
        say(title, "bold")
        say()
        layout = Layout(
            answer.shown_columns,
            declared.sections,
            declared.totals,
            declared.extras,
            sparse=declared.sparse,
            beneath=declared.beneath,
        )
        if hidden := print_table(layout, answer.rows):
            say(f"No room for: {', '.join(hidden)}; see -f csv.", "dim", wrap=True)
        say_notes(answer.all_notes)
        say()
        say(source, "dim")
