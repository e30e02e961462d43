"""Writing the public quantitative disclosure."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from interfaces.cli.registry import FILES, BookOption, KnownAt, KnownEntry, verb
from interfaces.cli.terminal import say, say_notes, say_source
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
    house_capital: Annotated[
        bool, typer.Option("--house-capital", help="In DataFile_4_3, count the house's capital with members' money")
    ] = False,
    close_out_days: Annotated[
        int | None, typer.Option(min=1, max=365, metavar="N", help="For 4.4.2: business days assumed for a close-out")
    ] = None,
    dots: Annotated[
        bool, typer.Option("--dots", help="In the published layout, head a column 4.1.5, not 4_1_5")
    ] = False,
    known_at: KnownAt = None,
    known_entry: KnownEntry = None,
) -> None:
    """The default fund's part of the CPMI-IOSCO public quantitative disclosure, as CSV files."""
    from projections.disclosure import ASSETS, RESOURCES, disclosure, quarter_end
    from projections.disclosure_template import LAYOUT, TemplateChoices, fill_template, with_dots

    check_ending(output, "the disclosure, which is several files,", ())
    with Book.open(book, read_only=True) as opened:
        last = quarter_end(quarter, opened.history().as_of.astimezone(opened.zone).date())
        history = opened.history(last, known_at=known_at, known_entry=known_entry)
        figures = disclosure(history)
        filled = fill_template(history, figures, TemplateChoices(house_capital, close_out_days))
    table = partial(csv_bytes, is_drill=bool(history.drill))
    files = {
        f"disclosure-{last}-resources.csv": table(RESOURCES, figures.resources),
        f"disclosure-{last}-assets.csv": table(ASSETS, figures.assets),
    }
    for name, columns in LAYOUT.items():
        headings = [with_dots(column) for column in columns] if dots else columns
        files[f"disclosure-{last}-{name}.csv"] = table(headings, filled.rows[name])
    with whole_files(output) as add:
        for name, content in files.items():
            add(name, content)
    for name in files:
        say(f"Wrote {output / name}.")
    say_notes(dict.fromkeys([*figures.notes, *filled.notes]))
    say_source(history.entry, history.hash)
