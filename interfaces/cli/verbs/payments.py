"""Writing a payment file for the bank, and taking in its reply."""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, BinaryIO

import typer

from interfaces.cli.next_steps import print_next_steps
from interfaces.cli.receipts import Asker, ReceiptFormat, ReceiptOption, print_receipt
from interfaces.cli.recording import At, Ref, papers_of
from interfaces.cli.registry import Actor, AttachOption, BookOption, DryRun, NoteOption, Restate, Yes, verb
from interfaces.cli.terminal import remark, say
from interfaces.files.whole import whole_file
from ledger import Book, Refusal, parse_row
from ledger.commands import InstructPayments, banking
from ledger.phrases import counted

if TYPE_CHECKING:
    from interfaces.payment_files import FileForBank


@verb("payment-file", group=banking.GROUP, example="payouts.xml --kind payouts --book fund.db")
def payment_file(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The XML file to write")],
    book: BookOption,
    kind: Annotated[
        str | None, typer.Option(metavar="KIND", help="payouts, as pain.001, or collections, as pain.008")
    ] = None,
    member: Annotated[str | None, typer.Option(metavar="MEMBER", help="Only this party's obligations")] = None,
    currency: Annotated[str | None, typer.Option(metavar="CODE", help="Only those in this currency")] = None,
    until: Annotated[str | None, typer.Option(metavar="DAY", help="Only those that are due by this day")] = None,
    include: Annotated[
        list[str] | None,
        typer.Option(metavar="PARTY", help="Instruct this party although there is a doubt; may be repeated"),
    ] = None,
    again: Annotated[
        str | None, typer.Option(metavar="MESSAGE", help="Write an earlier file again, by its id, reference or entry")
    ] = None,
    at: At = None,
    ref: Ref = None,
    note: NoteOption = None,
    attach: AttachOption = None,
    dry_run: DryRun = False,
    yes: Yes = False,
    actor: Actor = None,
    format: ReceiptOption = ReceiptFormat.table,
) -> None:
    """Write an ISO 20022 file for all that is owed and not yet instructed, and record that it is instructed."""
    from interfaces.payment_files import file_of

    cells = {"kind": kind, "member": member, "currency": currency, "until": until, "include": ";".join(include or ())}
    if bool(again) == any((*cells.values(), at, ref, note, attach, dry_run)) or not (again or kind):
        message = "give --kind payouts or --kind collections for a new file, or --again alone for an earlier one"
        raise Refusal("option-is-invalid", message, field="kind")
    if again:
        _write_again(book, again, file)
        return
    papers = papers_of(note, attach)
    asker = Asker(yes=yes)
    with Book.open(book, read_only=dry_run) as opened, ExitStack() as writing:
        row = parse_row({"command": InstructPayments.verb, "at": at, "ref": ref, **cells}, opened.zone)
        # Opened first, so that nothing is recorded for a file that cannot be written.
        out = None if dry_run else writing.enter_context(whole_file(file))
        receipt = opened.record_all([row], actor=actor, dry_run=dry_run, confirm=asker.confirm, papers=papers)
        made = file_of(opened, receipt)
        if out:
            _write_recorded(writing, out, made)
        print_receipt(receipt, format, warned=asker.has_asked)
        if not dry_run:
            _tell(made, file, quietly=format is ReceiptFormat.json)
        if format is ReceiptFormat.table:
            print_next_steps(opened, receipt)


def _write_recorded(writing: ExitStack, out: BinaryIO, made: "FileForBank") -> None:
    try:
        with writing:
            out.write(made.xml)
    except OSError as error:
        message = (
            f"the instructions are recorded, but their file could not be written: {error.strerror or error}; "
            f"write it with --again {made.file.content.message}"
        )
        raise Refusal("file-cannot-be-used", message) from None


def _write_again(book: str, name: str, file: Path) -> None:
    from interfaces.payment_files import file_again

    with Book.open(book, read_only=True) as opened:
        made = file_again(opened.history(), name)
    with whole_file(file) as out:
        out.write(made.xml)
    _tell(made, file)


def _tell(made: "FileForBank", file: Path, *, quietly: bool = False) -> None:
    content = made.file.content
    if made.caution:
        remark(f"warning: {made.caution}")
    if not quietly:
        instructions = counted(len(content.orders), "instruction")
        say(f"Wrote {instructions} to {file}, as message {content.message}.", "bold", wrap=True)


@verb("payment-status", group=banking.GROUP, example="reply.xml --book fund.db")
def payment_status(
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help="ISO 20022 pain.002 files, or zips of them")],
    book: BookOption,
    at: At = None,
    dry_run: DryRun = False,
    restate: Restate = False,
    yes: Yes = False,
    actor: Actor = None,
    format: ReceiptOption = ReceiptFormat.table,
) -> None:
    """Record the instructions that the bank's reply to a payment file rejects, so that they can be sent anew."""
    from interfaces.files.camt.archives import files_in
    from interfaces.payment_files import rejections_in

    asker = Asker(yes=yes)
    with Book.open(book, read_only=dry_run) as opened:
        read, papers = rejections_in(opened.history(), [each for path in files for each in files_in(path)], at)
        receipt = opened.record_all(
            read.rows, actor=actor, restate=restate, dry_run=dry_run, confirm=asker.confirm, papers=papers
        )
    for note in read.notes if format is ReceiptFormat.table else ():
        say(note, wrap=True)
    for doubt in read.doubts:
        remark(f"warning: {doubt}")
    print_receipt(receipt, format, warned=asker.has_asked)
