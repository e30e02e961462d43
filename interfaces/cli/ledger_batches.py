"""Writing the general ledger's changes since the last export, as a numbered batch that the book has on record."""

from collections.abc import Callable
from pathlib import Path

from interfaces.cli.terminal import remark
from ledger import Book, History, Refusal
from ledger.commands import RecordLedgerExport
from ledger.phrases import counted
from ledger.rules.lookups import needs_revision
from projections.general_ledger import Voucher
from projections.ledger_changes import as_exported, changes_since, last_batch, next_batch_number

Write = Callable[[list[Voucher], int | None], None]  # the vouchers, and the number of their batch


def export_changes(
    book: Book, history: History, write: Write, output: Path | None, *, dry_run: bool, actor: str | None
) -> None:
    """The entry comes before the file. A file that is lost can be had again, but one that is unrecorded goes twice."""
    last = last_batch(history)
    vouchers = changes_since(as_exported(history, last) if last else None, history)
    if dry_run:
        write(vouchers, None)
        remark("Dry run: the export was not recorded, so the next one will hold these postings too.")
        return
    _check_can_record(book, output)
    if not vouchers:
        write(vouchers, None)
        remark("There is nothing new to export, so no batch was recorded.")
        return
    number = next_batch_number(history)
    follows = last.batch if last else None
    command = RecordLedgerExport(batch=number, known=history.entry, through=history.as_of, follows=follows)
    # Of two people who export at once, the second finds the reference taken or the entry already there.
    if not book.record(command, ref=f"ledger-export-{number}", actor=actor).entries:
        raise Refusal("reference-is-taken", f"someone else has just exported batch {number}")
    try:
        write(vouchers, number)
    except (OSError, Refusal):
        remark(f"Batch {number} is recorded, but its file was not written. Write it with --batch {number}.")
        raise
    remark(f"Recorded batch {number}, of {counted(len(vouchers), 'voucher')}.")


def _check_can_record(book: Book, output: Path | None) -> None:
    needs_revision(book.history().state, 2, "recording an export, which --since-entry does without,")
    if output is None:
        message = "a batch is recorded as sent, so it goes to a file: add --output FILE, or look with --dry-run"
        raise Refusal("option-is-invalid", message, field="output")
    if output.exists():
        message = f"{output} may hold a batch that has not been loaded, so it is kept; give another name"
        raise Refusal("file-already-exists", message, field="output")
    if not output.parent.is_dir():
        raise Refusal("option-is-invalid", f"there is no folder {output.parent}", field="output")
