import sys
from contextlib import nullcontext
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from interfaces.cli.registry import FILES, TIME, AsOf, BookOption, KnownAt, KnownEntry, verb
from interfaces.cli.viewing import Format, OutputOption, print_answer
from interfaces.files.csv_view import BYTE_ORDER_MARK
from interfaces.files.names import check_ending, ending_of
from interfaces.files.whole import whole_text
from ledger import Book, Refusal
from ledger.instants import instant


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
    PostingsFormat | None, typer.Option("--format", "-f", help="Default: by the ending of --output, or csv")
]
Since = Annotated[str | None, typer.Option(metavar="T", help="Only postings from this time on", rich_help_panel=TIME)]


@verb("general-ledger", group=FILES, example="--book fund.db --output fund.journal")
def general_ledger(
    book: BookOption,
    as_of: AsOf = None,
    since: Since = None,
    known_at: KnownAt = None,
    known_entry: KnownEntry = None,
    format: PostingsOption = None,
    output: OutputOption = None,
) -> None:
    """The double-entry postings, as CSV, a workbook, JSON, or a journal for hledger and ledger."""
    from interfaces.files.postings import postings_answer, write_accounting_journal, write_general_ledger
    from projections.general_ledger import GeneralLedger

    format = format or _format_of(output)
    with Book.open(book, read_only=True) as opened:
        history = opened.history(as_of, known_at=known_at, known_entry=known_entry)
        start = instant(since, opened.zone, field="since") if since else None
        end = history.as_of.astimezone(opened.zone)
        if start and start > end:
            raise Refusal(
                "option-is-invalid", f"since is after {end:%Y-%m-%d %H:%M}, the instant asked about", field="since"
            )
        ledger = GeneralLedger(history, start)
        if format in (PostingsFormat.xlsx, PostingsFormat.json):
            print_answer(postings_answer(ledger), Format(format), output)
        else:
            write = write_accounting_journal if format is PostingsFormat.journal else write_general_ledger
            with whole_text(output) if output else nullcontext(sys.stdout) as out:
                if format is PostingsFormat.excel_csv:
                    out.write(BYTE_ORDER_MARK)
                write(ledger, out)
    print(f"Postings as of {end:%Y-%m-%d %H:%M:%S %Z}; entry {history.entry}, {history.hash}", file=sys.stderr)


def _format_of(output: Path | None) -> PostingsFormat:
    check_ending(output, "the general ledger", _BY_ENDING)
    return _BY_ENDING.get(ending_of(output), PostingsFormat.csv)
