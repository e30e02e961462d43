import sys
from contextlib import nullcontext
from enum import StrEnum
from typing import Annotated

import typer

from interfaces.cli.registry import FILES, TIME, AsOf, BookOption, KnownAt, KnownEntry, verb
from interfaces.cli.viewing import OutputOption
from interfaces.files.whole import whole_text
from ledger import Book, Refusal
from ledger.instants import instant


class Shape(StrEnum):
    csv = "csv"
    journal = "journal"


ShapeOption = Annotated[
    Shape | None,
    typer.Option("--format", "-f", help="Default: journal if --output ends in .journal, .hledger or .ledger, else csv"),
]
Since = Annotated[str | None, typer.Option(metavar="T", help="Only postings from this time on", rich_help_panel=TIME)]


@verb("general-ledger", group=FILES, example="--book fund.db --output fund.journal")
def general_ledger(
    book: BookOption,
    as_of: AsOf = None,
    since: Since = None,
    known_at: KnownAt = None,
    known_entry: KnownEntry = None,
    format: ShapeOption = None,
    output: OutputOption = None,
) -> None:
    """The double-entry postings, as CSV or as a journal for hledger and ledger."""
    from interfaces.files.postings import write_accounting_journal, write_general_ledger
    from projections.general_ledger import GeneralLedger

    named = output is not None and output.suffix.lower() in (".journal", ".hledger", ".ledger")
    write = write_accounting_journal if format is Shape.journal or (named and not format) else write_general_ledger
    with Book.open(book, read_only=True) as opened:
        history = opened.history(as_of, known_at=known_at, known_entry=known_entry)
        start = instant(since, opened.zone, field="since") if since else None
        end = history.as_of.astimezone(opened.zone)
        if start and start > end:
            raise Refusal(
                "option-is-invalid", f"since is after {end:%Y-%m-%d %H:%M}, the instant asked about", field="since"
            )
        with whole_text(output) if output else nullcontext(sys.stdout) as out:
            write(GeneralLedger(history, start), out)
    print(f"Postings as of {end:%Y-%m-%d %H:%M:%S %Z}; entry {history.entry}, {history.hash}", file=sys.stderr)
