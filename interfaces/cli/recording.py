"""The verb of a command."""

from pathlib import Path
from typing import Annotated, Any

import typer

from interfaces.cli.fields import cells_of, options_of
from interfaces.cli.next_steps import print_next_steps
from interfaces.cli.receipts import Asker, ReceiptFormat, ReceiptOption, print_receipt
from interfaces.cli.registry import (
    RECORDING,
    Actor,
    AttachOption,
    BookOption,
    DryRun,
    NoteOption,
    Restate,
    Verb,
    Yes,
    with_options,
)
from ledger import Attachment, Book, Papers, parse_row
from ledger.commands import Command
from ledger.slips.grouping import refuse_doubtful_points

At = Annotated[
    str | None,
    typer.Option(
        metavar="T", help="When it took effect, in the rulebook's zone. Default: now", rich_help_panel=RECORDING
    ),
]
Ref = Annotated[
    str | None,
    typer.Option(metavar="REF", help="A reference of your own, which makes a retry safe", rich_help_panel=RECORDING),
]


def command_verb(command: type[Command]) -> Verb:
    def record(
        book: BookOption,
        at: At = None,
        ref: Ref = None,
        note: NoteOption = None,
        attach: AttachOption = None,
        dry_run: DryRun = False,
        restate: Restate = False,
        yes: Yes = False,
        actor: Actor = None,
        format: ReceiptOption = ReceiptFormat.table,
        **fields: Any,
    ) -> None:
        papers = papers_of(note, attach)
        with Book.open(book, read_only=dry_run) as opened:
            cells = cells_of(command, fields)
            refuse_doubtful_points(cells)
            row = parse_row({"command": command.verb, "at": at, "ref": ref, **cells}, opened.zone)
            asker = Asker(yes=yes)
            receipt = opened.record_all(
                [row], actor=actor, restate=restate, dry_run=dry_run, confirm=asker.confirm, papers=papers
            )
            print_receipt(receipt, format, warned=asker.has_asked)
            if format is ReceiptFormat.table:
                print_next_steps(opened, receipt)

    record.__doc__ = command.__doc__
    return Verb(command.verb, command.group, with_options(record, options_of(command)), command.example)


def papers_of(note: str | None, files: list[Path] | None) -> Papers:
    return Papers(note or "", tuple(map(Attachment.read, files or ())))
