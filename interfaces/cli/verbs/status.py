"""`dfl status`: the view, with an exit status for a scheduler."""

from enum import StrEnum
from typing import Annotated, Any

import typer

from interfaces.cli.fields import options_of
from interfaces.cli.registry import AsOf, BookOption, KnownAt, KnownEntry, verb, with_options
from interfaces.cli.viewing import FormatOption, OutputOption, print_answer
from ledger import Book
from projections import VIEWS, view
from projections.findings.finding import LEVELS


class Level(StrEnum):
    alert = "alert"
    today = "today"


_VIEW = VIEWS["status"]


@verb("status", group=_VIEW.group, example="--book fund.db --fail-on alert")
def status(
    book: BookOption,
    as_of: AsOf = None,
    known_at: KnownAt = None,
    known_entry: KnownEntry = None,
    format: FormatOption = None,
    output: OutputOption = None,
    fail_on: Annotated[
        Level | None, typer.Option(help="Exit with status 1 on a finding of this level or worse")
    ] = None,
    **options: Any,
) -> None:
    with Book.open(book, read_only=True) as opened:
        answer = view("status", opened.history(as_of, known_at=known_at, known_entry=known_entry), **options)
    print_answer(answer, format, output)
    if fail_on and any(LEVELS.index(row.level) <= LEVELS.index(fail_on.value) for row in answer.rows):
        raise typer.Exit(1)


status.__doc__ = _VIEW.help
with_options(status, options_of(_VIEW.options))
