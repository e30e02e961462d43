import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from interfaces.cli.file_options import (
    DatesOption,
    DecimalOption,
    EncodingOption,
    IgnoreOption,
    SheetOption,
    WithOption,
    file_option,
    given_columns,
)
from interfaces.cli.next_steps import print_next_steps
from interfaces.cli.progress import Progress
from interfaces.cli.receipts import Asker, ReceiptFormat, ReceiptOption, print_receipt
from interfaces.cli.recording import papers_of
from interfaces.cli.registry import (
    RECORDING,
    START,
    Actor,
    AttachOption,
    BookOption,
    DryRun,
    NoteOption,
    Restate,
    Yes,
    verb,
)
from interfaces.cli.terminal import remark_note, say
from ledger import Book
from ledger.appending.repeats import Repeats
from ledger.instants import instant

RATES = "The ECB's rates"
_NEVER = 2**31 - 1
RepeatsOption = Annotated[
    Repeats | None,
    file_option("--repeats", "CHOICE", "anew or skip; for rows whose entries are voided or replaced", RECORDING),
]


@verb("import", group=START, example="journal.csv --book fund.db --dry-run")
def import_file(
    file: Annotated[Path, typer.Argument(help="A journal or table as CSV, XLSX or JSON Lines, or the ECB's rates")],
    book: BookOption,
    dry_run: DryRun = False,
    restate: Restate = False,
    repeats: RepeatsOption = None,
    note: NoteOption = None,
    attach: AttachOption = None,
    hash_only: Annotated[
        bool, typer.Option("--hash-only", help="Keep the file's hash, but not its content", rich_help_panel=RECORDING)
    ] = False,
    yes: Yes = False,
    actor: Actor = None,
    format: ReceiptOption = ReceiptFormat.table,
    decimal: DecimalOption = None,
    dates: DatesOption = None,
    encoding: EncodingOption = None,
    sheet: SheetOption = None,
    command: Annotated[str | None, file_option("--command", "NAME", "The command of every row of a table")] = None,
    given: WithOption = None,
    ignore: IgnoreOption = None,
    currency: Annotated[
        list[str] | None, file_option("--currency", "CODE", "Only this currency; may be repeated", RATES)
    ] = None,
    since: Annotated[str | None, file_option("--since", "DATE", "Only from this day on", RATES)] = None,
) -> None:
    """Record a file, whole or not at all, and keep it as evidence. Rows that the book already holds are skipped."""
    from interfaces.files.journal import read_with_sources

    papers = papers_of(note, attach)
    progress = Progress()
    asker = Asker(yes=yes, before=progress.clear)

    def tell(sentence: str) -> None:
        progress.clear()
        remark_note(sentence)

    with Book.open(book, read_only=dry_run) as opened, _young_collections_only():
        zone = opened.zone
        try:
            rows, sources = read_with_sources(
                file,
                zone,
                decimal=decimal,
                dates=dates,
                encoding=encoding,
                sheets=sheet or (),
                command=command,
                given=given_columns(given),
                ignore=ignore or (),
                currencies=[code.strip() for codes in currency or () for code in codes.split(",")],
                since=instant(since, zone, field="since").astimezone(zone).date() if since else None,
                note=tell,
                progress=progress.stage("Reading"),
            )
            if hash_only:
                sources = tuple(replace(source, content=None) for source in sources)
            deciding = progress.stage("Deciding", then="Checking" if dry_run else "Writing")
            receipt = opened.record_all(
                rows,
                actor=actor,
                restate=restate,
                dry_run=dry_run,
                progress=deciding,
                repeats=repeats,
                confirm=asker.confirm,
                papers=replace(papers, sources=sources),
            )
        finally:
            progress.clear()
        if format is ReceiptFormat.table and receipt.entries and not receipt.entries[0].evidence:
            say("The book does not keep the file, since it is at revision 1 of the rules.", wrap=True)
        print_receipt(receipt, format, with_effects=dry_run, warned=asker.has_asked)
        if format is ReceiptFormat.table:
            print_next_steps(opened, receipt)


@contextmanager
def _young_collections_only() -> Iterator[None]:
    """What outlives one collection mostly lives to the end, so it is not looked at again."""
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000, _NEVER, _NEVER)
    try:
        yield
    finally:
        gc.freeze()  # into the oldest generation, or the first collection would look at them all
        gc.unfreeze()
        gc.set_threshold(*thresholds)
