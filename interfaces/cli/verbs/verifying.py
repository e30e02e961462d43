"""Checking a book or an export, and remaking a book from its entries."""

import json
import sys
import textwrap
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from interfaces.cli.recording import ReceiptFormat, ShownAs
from interfaces.cli.registry import AUDIT, AsOf, BookOption, Settings, verb
from interfaces.cli.tables import Layout, print_table
from interfaces.cli.terminal import remark, say, width
from ledger import Book, Refusal
from ledger.rulebook.settings import parse_settings
from ledger.store import opening
from ledger.store.database import is_export
from projections.declaration import plain_row

if TYPE_CHECKING:
    from ledger.store.checkpoints import Checkpoint
    from projections.verification import Report
    from projections.what_if import Replayed

Kept = Annotated[
    Path | None, typer.Option("--checkpoint", metavar="FILE", help="A checkpoint that you kept from earlier")
]
PublicKey = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Insist that the checkpoint, and any export, is signed by this key")
]


@verb("verify", group=AUDIT, example="--book fund.db --checkpoint 2025-q1.json --public-key house.key.pub")
def verify(
    book: BookOption, checkpoint: Kept = None, public_key: PublicKey = None, format: ShownAs = ReceiptFormat.table
) -> None:
    """Check the chain, decide every command again, and check the postings, the index and the snapshots."""
    from projections import verification

    if is_export(book):
        return replay(Path(book), checkpoint, public_key, format=format)
    if public_key and not checkpoint:
        raise Refusal("option-is-invalid", "a public key needs a --checkpoint to check", field="public_key")
    kept = _kept(checkpoint, public_key)
    with Book(opening.unchecked_log(book), read_only=True) as opened:
        return _show(verification.verify(opened, kept), format)


@verb("replay", group=AUDIT, example="fund.zip --set interim.days=45")
def replay(
    file: Annotated[Path, typer.Argument(metavar="FILE.zip", help="An export")],
    checkpoint: Kept = None,
    public_key: PublicKey = None,
    into: Annotated[
        str | None, typer.Option(metavar="B", help="Restore it as a new book: a SQLite file or a postgresql:// URL")
    ] = None,
    settings: Settings = None,
    as_of: AsOf = None,
    format: ShownAs = ReceiptFormat.table,
) -> None:
    """Verify an export, with no database. Then restore it with --into, or run it under other parameters with --set."""
    from interfaces.files.keys import check_signer
    from ledger.store.archive import Archive
    from projections import verification
    from projections.what_if import what_if

    if settings and into:
        raise Refusal("option-is-invalid", "--set changes nothing, so it cannot go with --into", field="into")
    if as_of and not settings:
        raise Refusal("option-is-invalid", "--as-of is the instant at which --set compares", field="as_of")
    changed, kept = parse_settings(settings or []), _kept(checkpoint, public_key)
    if public_key:
        check_signer(Archive(file).checkpoint, public_key)
    report, book = verification.replay(file, kept)
    with book:
        if report.ok and into:
            report.passed["restored"] = f"into {opening.restore(book.log, into)}, with the same hashes"
        _show(report, format, what_if(book.history(as_of), changed) if report.ok and changed else None)


@verb("rebuild", group=AUDIT, example="--book fund.db")
def rebuild(
    book: BookOption,
    trust_entries: Annotated[
        bool, typer.Option("--trust-entries", help="Go on even if the index says that the entries ended otherwise")
    ] = False,
) -> None:
    """Remake the index and the snapshots from the entries, which it never changes."""
    with closing(opening.unchecked_log(book)) as log:
        if not trust_entries:
            opening.check_tail(log)
        say(f"Rebuilt the index and the snapshots from {opening.rebuild(log):,} entries.")


def _kept(path: Path | None, public_key: Path | None) -> "Checkpoint | None":
    from interfaces.files.keys import check_signer, read_checkpoint

    checkpoint = read_checkpoint(path) if path else None
    if checkpoint and public_key:
        check_signer(checkpoint, public_key)
    return checkpoint


def _show(report: "Report", format: ReceiptFormat, replayed: "Replayed | None" = None) -> None:
    report.notes += replayed.notes if replayed else []
    if format is ReceiptFormat.json:
        print(json.dumps({**report.content(), **(_content(replayed) if replayed else {})}, indent=2))
    else:
        for check, covered in report.passed.items():
            say(textwrap.fill(f"ok  {check:<10}  {covered}", width(), subsequent_indent=" " * 16))
        if replayed:
            _print_replayed(replayed)
        for note in report.notes:
            say(f"Note: {note}", "yellow", wrap=True)
        if report.ok:
            say(f"Verified {report.entries:,} entries.", "bold")
            say(f"entry {report.entries}, {report.hash}", "dim")
    sys.stdout.flush()
    for finding in report.findings:
        remark(f"failed: {finding.check}: {finding.message}")
    if not report.ok:
        raise typer.Exit(1)


def _content(replayed: "Replayed") -> dict[str, Any]:
    return {"rows": list(map(plain_row, replayed.rows)), "misfits": list(map(plain_row, replayed.misfits))}


def _print_replayed(replayed: "Replayed") -> None:
    say()
    if replayed.rows:
        say("Difference by party", "bold")
        print_table(Layout(replayed.rows[0]._fields, ("service", "currency", "figure")), replayed.rows)
    else:
        say("No party's figures differ.", "bold")
    if replayed.misfits:
        say()
        say("Commands that no longer fit, and were left out", "bold")
    for each in replayed.misfits:
        clause = f" [{each.clause}]" if each.clause else ""
        say(f"entry {each.entry} ({each.command}): {each.refusal}: {each.message}{clause}", wrap=True)
    say()
