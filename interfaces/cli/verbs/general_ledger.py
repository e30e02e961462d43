"""Writing the postings for the house's general ledger."""

import sys
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, TextIO

import typer

from interfaces.cli.ledger_batches import export_changes
from interfaces.cli.registry import TIME, Actor, AsOf, BookOption, KnownAt, KnownEntry, verb
from interfaces.cli.terminal import remark
from interfaces.cli.viewing import Format, OutputOption, print_answer
from interfaces.files.csv_view import BYTE_ORDER_MARK
from interfaces.files.names import check_ending, ending_of
from interfaces.files.postings import (
    postings_answer,
    write_accounting_journal,
    write_general_ledger,
    write_journal_of_changes,
)
from interfaces.files.whole import whole_text
from ledger import Book, History, Refusal
from ledger.commands import closing
from ledger.instants import TICK, instant
from projections.general_ledger import GeneralLedger, Voucher
from projections.ledger_changes import batch_again, changes_since


class PostingsFormat(StrEnum):
    csv = "csv"
    excel_csv = "excel-csv"
    xlsx = "xlsx"
    json = "json"
    journal = "journal"


_BY_ENDING = {
    "csv": PostingsFormat.csv,
    "xlsx": PostingsFormat.xlsx,
    "json": PostingsFormat.json,
    **dict.fromkeys(("journal", "hledger", "ledger"), PostingsFormat.journal),
}
PostingsOption = Annotated[
    PostingsFormat | None,
    typer.Option(
        "--format",
        "-f",
        metavar="FORMAT",
        help=f"{', '.join(PostingsFormat)}. Default: by the ending of --output, or csv",
    ),
]
Since = Annotated[str | None, typer.Option(metavar="T", help="Only postings from this time on", rich_help_panel=TIME)]
CHANGES = "Only what has changed"
ChangesOption = Annotated[
    bool, typer.Option("--changes", help="Since the last such export; this one is recorded", rich_help_panel=CHANGES)
]
Unrecorded = Annotated[
    bool, typer.Option("--dry-run", help="With --changes: show them, and record nothing", rich_help_panel=CHANGES)
]
BatchOption = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="Write this recorded batch again", rich_help_panel=CHANGES)
]
SinceEntry = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        help="Since an export that knew this entry and ran up to --since. Nothing is recorded",
        rich_help_panel=CHANGES,
    ),
]


@verb("general-ledger", group=closing.GROUP, example="--book fund.db --changes --as-of 2025-03-31 --output march.csv")
def general_ledger(
    book: BookOption,
    as_of: AsOf = None,
    since: Since = None,
    known_at: KnownAt = None,
    known_entry: KnownEntry = None,
    format: PostingsOption = None,
    output: OutputOption = None,
    changes: ChangesOption = False,
    dry_run: Unrecorded = False,
    batch: BatchOption = None,
    since_entry: SinceEntry = None,
    actor: Actor = None,
) -> None:
    """The double-entry postings, as CSV, a workbook, JSON, or a journal for hledger and ledger."""
    times = {"since": since, "known-at": known_at, "known-entry": known_entry, "since-entry": since_entry}
    if batch:
        _refuse_beside("batch", {**times, "as-of": as_of, "changes": changes or None})
    elif changes:
        _refuse_beside("changes", times)
    target = _PostingsFile(format or _format_of(output), output)
    with Book.open(book, read_only=dry_run or not changes) as opened:
        history = opened.history(as_of, known_at=known_at, known_entry=known_entry)
        start = _start(history, since)
        if changes:
            history = history.at(min(history.as_of, opened.history().as_of))  # the rest of today is still to come
            export_changes(
                opened, history, partial(target.write_changes, history), output, dry_run=dry_run, actor=actor
            )
        elif batch:
            history, vouchers = batch_again(history, batch)
            target.write_changes(history, vouchers, batch)
        elif since_entry is not None:
            target.write_changes(history, changes_since(_as_it_was(history, since_entry, start), history), None)
        else:
            target.write_all(history, start)
        end = history.as_of.astimezone(opened.zone)
    print(f"Postings as of {end:%Y-%m-%d %H:%M:%S %Z}; entry {history.entry}, {history.hash}", file=sys.stderr)


def _refuse_beside(option: str, others: Mapping[str, object]) -> None:
    if given := [name for name, value in others.items() if value is not None]:
        message = f"--{option} chooses its own postings, so leave out --{given[0]}"
        raise Refusal("option-is-invalid", message, field=given[0].replace("-", "_"))


def _start(history: History, since: str | None) -> datetime | None:
    zone = history.rulebook.zone
    start = instant(since, zone, field="since") if since else None
    if start and start > history.as_of:
        message = f"since is after {history.as_of.astimezone(zone):%Y-%m-%d %H:%M}, the instant asked about"
        raise Refusal("option-is-invalid", message, field="since")
    return start


def _as_it_was(history: History, entry: int, start: datetime | None) -> History:
    """The book as an earlier export found it: up to `start`, or else with all that it then held."""
    earlier = history.as_known(entry=entry, field="since")
    [last] = earlier.recorded(earlier.entry - 1)
    return earlier.at(start - TICK if start else min(last.recorded, history.as_of))


@dataclass(frozen=True)
class _PostingsFile:
    """Where the postings go: a file that is written whole, or else the standard output."""

    format: PostingsFormat
    output: Path | None

    def write_all(self, history: History, start: datetime | None) -> None:
        ledger = GeneralLedger(history, start)
        if self.format is PostingsFormat.journal:
            with self._text() as out:
                write_accounting_journal(ledger, out)
        else:
            self._write_table(history, ledger, None)
        if ledger.codes.mappings and not all(ledger.codes.of(each.account, each.currency) for each in ledger.closing):
            remark("Some accounts have no code of the house's; account-codes lists them.")

    def write_changes(self, history: History, vouchers: list[Voucher], batch: int | None) -> None:
        if self.format is PostingsFormat.journal:
            with self._text() as out:
                write_journal_of_changes(history, vouchers, out, batch)
        else:
            self._write_table(history, vouchers, batch)

    def _write_table(self, history: History, vouchers: Iterable[Voucher], batch: int | None) -> None:
        if self.format in (PostingsFormat.xlsx, PostingsFormat.json):
            print_answer(postings_answer(history, vouchers, batch), Format(self.format), self.output)
            return
        with self._text() as out:
            if self.format is PostingsFormat.excel_csv:
                out.write(BYTE_ORDER_MARK)
            write_general_ledger(vouchers, out, batch, is_drill=bool(history.drill))

    def _text(self) -> AbstractContextManager[TextIO]:
        return whole_text(self.output) if self.output else nullcontext(sys.stdout)


def _format_of(output: Path | None) -> PostingsFormat:
    check_ending(output, "the general ledger", _BY_ENDING)
    return _BY_ENDING.get(ending_of(output), PostingsFormat.csv)
