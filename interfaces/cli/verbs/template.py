from pathlib import Path
from typing import Annotated

import typer

from interfaces.cli.registry import BOOK, FILES, verb
from interfaces.cli.terminal import say
from ledger import Book, Refusal


@verb("template", group=FILES, example="journal.xlsx --book fund.db")
def write_template(
    file: Annotated[Path, typer.Argument(help="The workbook to write")] = Path("journal.xlsx"),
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
) -> None:
    """Write an Excel workbook to fill in and import: a journal, the daily tables and a guide."""
    from interfaces.files.template import template
    from interfaces.files.whole import whole_file

    if file.suffix.lower() != ".xlsx":
        raise Refusal("option-is-invalid", f"the template is a workbook, so {file.name} must end in .xlsx")
    if file.exists():
        raise Refusal("file-already-exists", f"{file} may have been filled in, so it is kept; give another name")
    if book:
        with Book.open(book, read_only=True) as opened:
            history = opened.history()
            content = template(history.rulebook, history.state.members)
    else:
        content = template()
    with whole_file(file) as out:
        out.write(content)
    say(f"Wrote {file}. Fill it in, then run: dfl import {file} --dry-run", wrap=True)
