"""Writing a workbook to fill in and import."""

from pathlib import Path
from typing import Annotated

import typer

from interfaces.cli.registry import BOOK, FILES, verb
from interfaces.cli.terminal import say
from ledger import Book, Refusal
from ledger.state import State


@verb("template", group=FILES, example="journal.xlsx --book fund.db")
def write_template(
    file: Annotated[
        Path | None, typer.Argument(help="The workbook to write. Default: journal.xlsx, or opening.xlsx")
    ] = None,
    book: Annotated[
        str | None,
        typer.Option(
            "--book",
            "-b",
            envvar="DFL_BOOK",
            metavar="B",
            help="Offer this book's members, services and tranches in lists",
            rich_help_panel=BOOK,
        ),
    ] = None,
    opening: Annotated[bool, typer.Option("--opening", help="For the position with which a new book opens")] = False,
    example: Annotated[bool, typer.Option("--example", help="With --opening: filled in, for a nasdaq book")] = False,
) -> None:
    """Write an Excel workbook to fill in and import: a journal and the daily tables, or an opening position."""
    from interfaces.examples.opening import FIRST_DAY, SHEETS
    from interfaces.files.opening_template import opening_template
    from interfaces.files.template import template
    from interfaces.files.whole import whole_file

    file = file or Path("opening.xlsx" if opening else "journal.xlsx")
    if file.suffix.lower() != ".xlsx":
        raise Refusal("option-is-invalid", f"the template is a workbook, so {file.name} must end in .xlsx")
    if file.exists():
        raise Refusal("file-already-exists", f"{file} may have been filled in, so it is kept; give another name")
    if example and not opening:
        raise Refusal("option-is-invalid", "only an opening position has an example; add --opening", field="example")
    state = _state_of(book) if book else None
    rulebook = state.rulebook if state else None
    if example:
        content = opening_template(rulebook, FIRST_DAY, SHEETS)
    elif opening:
        content = opening_template(rulebook)
    else:
        content = template(rulebook, state.members if state else ())
    with whole_file(file) as out:
        out.write(content)
    say(f"Wrote {file}. Fill it in, then run: dfl import {file} --dry-run", wrap=True)


def _state_of(book: str) -> State:
    with Book.open(book, read_only=True) as opened:
        return opened.history().state
