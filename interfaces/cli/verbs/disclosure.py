from pathlib import Path
from typing import Annotated

import typer

from interfaces.cli.registry import FILES, BookOption, KnownAt, KnownEntry, verb
from interfaces.cli.terminal import say
from interfaces.files.csv_view import csv_bytes
from interfaces.files.names import check_ending
from interfaces.files.whole import whole_files
from ledger import Book


@verb("disclosure", group=FILES, example="--book fund.db --quarter 2025Q1 --output disclosure")
def disclose(
    book: BookOption,
    quarter: Annotated[
        str | None,
        typer.Option("--quarter", "--as-of", metavar="Q", help="2025Q1 or 2025-03-31. Default: the last that ended"),
    ] = None,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FOLDER", help="Where the files go")] = Path(),
    known_at: KnownAt = None,
    known_entry: KnownEntry = None,
) -> None:
    """The default fund's part of the CPMI-IOSCO public quantitative disclosure, as two CSV files."""
    from projections.disclosure import ASSETS, RESOURCES, disclosure, quarter_end

    check_ending(output, "the disclosure, which is several files,", ())
    with Book.open(book, read_only=True) as opened:
        last = quarter_end(quarter, opened.history().as_of.astimezone(opened.zone).date())
        history = opened.history(last, known_at=known_at, known_entry=known_entry)
        figures = disclosure(history)
    files = {
        f"disclosure-{last}-resources.csv": csv_bytes(RESOURCES, figures.resources),
        f"disclosure-{last}-assets.csv": csv_bytes(ASSETS, figures.assets),
    }
    with whole_files(output) as add:
        for name, content in files.items():
            add(name, content)
    for name in files:
        say(f"Wrote {output / name}.")
    for note in dict.fromkeys(figures.notes):
        say(f"Note: {note}", "yellow", wrap=True)
    say(f"entry {history.entry}, {history.hash}", "dim")
