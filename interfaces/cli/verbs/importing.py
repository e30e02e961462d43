from pathlib import Path
from typing import Annotated

import typer

from interfaces.cli.recording import ReceiptFormat, ReceiptOption, print_receipt
from interfaces.cli.registry import START, Actor, BookOption, DryRun, Restate, verb
from interfaces.files.journal import read_journal
from ledger import Book


@verb("import", group=START, example="journal.csv --book fund.db --dry-run")
def import_file(
    file: Annotated[Path, typer.Argument(help="A journal")],
    book: BookOption,
    dry_run: DryRun = False,
    restate: Restate = False,
    actor: Actor = None,
    format: ReceiptOption = ReceiptFormat.table,
) -> None:
    """Record a file, whole or not at all. Rows that the book already holds are skipped."""
    with Book.open(book, read_only=dry_run) as opened:
        receipt = opened.record_all(read_journal(file, opened.zone), actor=actor, restate=restate, dry_run=dry_run)
    print_receipt(receipt, format, with_effects=dry_run)
