import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from interfaces.cli.progress import Progress
from interfaces.cli.recording import ReceiptFormat, ReceiptOption, print_receipt
from interfaces.cli.registry import START, Actor, BookOption, DryRun, Restate, verb
from interfaces.cli.terminal import printable
from ledger import Book, Refusal
from ledger.instants import instant

UNSAID, RATES = "What the file does not say", "The ECB's rates"


class Mark(StrEnum):
    point = "point"
    comma = "comma"


class Order(StrEnum):
    dmy = "dmy"
    mdy = "mdy"
    ymd = "ymd"


def _option(flag: str, metavar: str, help: str, panel: str = UNSAID) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel=panel)


@verb("import", group=START, example="journal.csv --book fund.db --dry-run")
def import_file(
    file: Annotated[Path, typer.Argument(help="A journal or table as CSV, XLSX or JSON Lines, or the ECB's rates")],
    book: BookOption,
    dry_run: DryRun = False,
    restate: Restate = False,
    actor: Actor = None,
    format: ReceiptOption = ReceiptFormat.table,
    decimal: Annotated[Mark | None, _option("--decimal", "MARK", "point or comma; settles 1,234")] = None,
    dates: Annotated[Order | None, _option("--dates", "ORDER", "dmy, mdy or ymd; settles 03/04/2025")] = None,
    encoding: Annotated[str | None, _option("--encoding", "NAME", "A code page, such as cp1250")] = None,
    sheet: Annotated[list[str] | None, _option("--sheet", "NAME", "Read only this sheet; may be repeated")] = None,
    command: Annotated[str | None, _option("--command", "NAME", "The command of every row of a table")] = None,
    given: Annotated[
        list[str] | None, _option("--with", "FIELD=VALUE", "A column that the file lacks; may be repeated")
    ] = None,
    ignore: Annotated[
        list[str] | None, _option("--ignore-column", "NAME", "Leave a column out; may be repeated")
    ] = None,
    currency: Annotated[
        list[str] | None, _option("--currency", "CODE", "Only this currency; may be repeated", RATES)
    ] = None,
    since: Annotated[str | None, _option("--since", "DATE", "Only from this day on", RATES)] = None,
) -> None:
    """Record a file, whole or not at all. Rows that the book already holds are skipped."""
    from interfaces.files.journal import read_journal

    progress = Progress()

    def note(sentence: str) -> None:
        progress.clear()
        print(printable(f"note: {sentence}"), file=sys.stderr)

    with Book.open(book, read_only=dry_run) as opened, _no_collections():
        zone = opened.zone
        try:
            rows = read_journal(
                file,
                zone,
                decimal=decimal,
                dates=dates,
                encoding=encoding,
                sheets=sheet or (),
                command=command,
                given=_pairs(given or []),
                ignore=ignore or (),
                currencies=[code.strip() for codes in currency or () for code in codes.split(",")],
                since=instant(since, zone, field="since").astimezone(zone).date() if since else None,
                note=note,
                progress=progress.stage("Reading"),
            )
            deciding = progress.stage("Deciding", then="Checking" if dry_run else "Writing")
            receipt = opened.record_all(rows, actor=actor, restate=restate, dry_run=dry_run, progress=deciding)
        finally:
            progress.clear()
    print_receipt(receipt, format, with_effects=dry_run)
    # A cycle is left to the collector, and so the process can end without first freeing every row.
    kept: list[object] = [rows, receipt]
    kept.append(kept)


@contextmanager
def _no_collections() -> Iterator[None]:
    """Every row lives until the end, so looking among them for garbage is time lost."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()  # into the oldest generation, or the first collection would look at them all
        gc.unfreeze()
        gc.enable()


def _pairs(given: list[str]) -> dict[str, str]:
    for pair in given:
        if "=" not in pair:
            raise Refusal("option-is-invalid", f"--with takes FIELD=VALUE, such as service=commodity, not {pair!r}")
    return dict(pair.split("=", 1) for pair in given)
