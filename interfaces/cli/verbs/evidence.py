"""Attaching files to an entry, and taking one out of the book."""

from pathlib import Path
from typing import Annotated

import typer

from interfaces.cli.receipts import ReceiptFormat, ReceiptOption, print_receipt
from interfaces.cli.recording import At, Ref, papers_of
from interfaces.cli.registry import Actor, BookOption, DryRun, NoteOption, Restate, verb
from interfaces.cli.terminal import say
from interfaces.files.whole import whole_file
from ledger import Book, parse_row
from ledger.commands.evidence import GROUP, Attach
from ledger.papers import label


@verb(Attach.verb, group=GROUP, example="minute.pdf --target pay-0142 --note 'approved by the board'")
def attach(
    book: BookOption,
    target: Annotated[str, typer.Option("--target", metavar="TARGET", help=Attach.model_fields["target"].description)],
    files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE]...", help="Each of up to 20 MiB")] = None,
    note: NoteOption = None,
    at: At = None,
    ref: Ref = None,
    dry_run: DryRun = False,
    restate: Restate = False,
    actor: Actor = None,
    format: ReceiptOption = ReceiptFormat.table,
) -> None:
    """Add a note or files to an entry that is already recorded. It changes no figure."""
    papers = papers_of(note, files)
    with Book.open(book, read_only=dry_run) as opened:
        row = parse_row({"command": Attach.verb, "at": at, "ref": ref, "target": target}, opened.zone)
        print_receipt(opened.record_all([row], actor=actor, restate=restate, dry_run=dry_run, papers=papers), format)


@verb("save-file", group=GROUP, example="9f86d081884c --book fund.db --output minute.pdf")
def save_file(
    file: Annotated[str, typer.Argument(metavar="ID", help="The file's id or SHA-256, as dfl evidence shows it")],
    book: BookOption,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PATH", help="A new file, or a folder in which it gets its name")
    ] = Path(),
) -> None:
    """Write out a file that is kept with an entry, after checking it against the hash in the chain."""
    from interfaces.files.export import refuse_existing

    with Book.open(book, read_only=True) as opened:
        found = opened.history().file(file)
    path = output / label(found.name).replace(":", "_") if output.is_dir() else output
    refuse_existing(path, "give --output another name")
    with whole_file(path) as out:
        out.write(found.content or b"")
    say(f"Wrote {path}, of {found.size:,} bytes. It has the hash that the chain holds.", wrap=True)
