"""The verb of a view, and its answer as a table, JSON or CSV."""

import json
import sys
from enum import StrEnum
from typing import Annotated, Any

import typer

from interfaces.cli.fields import options_of
from interfaces.cli.registry import AsOf, BookOption, KnownAt, KnownEntry, Verb, with_options
from interfaces.cli.tables import Layout, print_table
from interfaces.cli.terminal import say
from interfaces.files.csv_view import write_csv
from ledger import Book
from projections import Answer, view
from projections.declaration import View


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


FormatOption = Annotated[Format, typer.Option("--format", "-f", help="How to show it")]


def view_verb(declared: View) -> Verb:
    def show(
        book: BookOption,
        as_of: AsOf = None,
        known_at: KnownAt = None,
        known_entry: KnownEntry = None,
        format: FormatOption = Format.table,
        **options: Any,
    ) -> None:
        with Book.open(book, read_only=True) as opened:
            history = opened.history(as_of, known_at=known_at, known_entry=known_entry)
            print_answer(view(declared.name, history, **options), format)

    show.__doc__ = declared.help
    required = [
        f"--{name} {name.upper()} " for name, field in declared.options.model_fields.items() if field.is_required()
    ]
    example = f"--book fund.db {''.join(required)}--as-of 2025-03-04"
    return Verb(declared.name, declared.group, with_options(show, options_of(declared.options)), example)


def print_answer(answer: Answer, format: Format = Format.table) -> None:
    declared, source = answer.view, f"entry {answer.entry}, {answer.hash}"
    title = f"{declared.name.replace('-', ' ').capitalize()} as of {answer.as_of:%Y-%m-%d %H:%M:%S %Z}"
    if format is Format.json:
        print(json.dumps(answer.content(), indent=2))
    elif format is Format.csv:
        write_csv(answer, sys.stdout)
        print(f"{title}; {source}", *answer.notes, sep="\n", file=sys.stderr)
    else:
        say(title, "bold")
        say()
        print_table(Layout(declared.columns, declared.sections, declared.totals, declared.extras), answer.rows)
        for note in answer.notes:
            say(f"Note: {note}", "yellow", wrap=True)
        say()
        say(source, "dim")
