"""Checking a book or an export, and remaking a book from its entries."""

import sys
import textwrap
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from interfaces.cli.recording import ReceiptFormat, ShownAs
from interfaces.cli.registry import AUDIT, AsOf, BookOption, Settings, verb
from interfaces.cli.tables import Layout, print_table
from interfaces.cli.terminal import counted, remark, say, width
from ledger import Book, Refusal
from ledger.rulebook.settings import parse_settings
from ledger.store import opening
from ledger.store.database import is_export
from projections.declaration import plain_row

if TYPE_CHECKING:
    from ledger.store.checkpoints import Checkpoint
    from projections.verification import Report
    from projections.what_if import Replayed

MARGIN = 16  # columns for the name of a check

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
    """Give two verdicts: integrity, that the record is whole, and conformance, that the rules give its results."""
    from projections import verification

    if is_export(book):
        replay(Path(book), checkpoint, public_key, format=format)
        return
    if public_key and not checkpoint:
        raise Refusal("option-is-invalid", "a public key needs a --checkpoint to check", field="public_key")
    kept = _kept(checkpoint, public_key)
    with Book(opening.unchecked_log(book), read_only=True) as opened:
        report = verification.verify(opened, kept)
    _show(report, format)
    if not report.ok:
        raise typer.Exit(1)


@verb("replay", group=AUDIT, example="fund.zip --set interim.days=45")
def replay(
    file: Annotated[Path, typer.Argument(metavar="FILE.zip", help="An export")],
    checkpoint: Kept = None,
    public_key: PublicKey = None,
    into: Annotated[
        str | None, typer.Option(metavar="B", help="Restore it as a new book: a SQLite file or a postgresql:// URL")
    ] = None,
    without_conformance: Annotated[
        bool,
        typer.Option(
            "--without-conformance", help="With --into: restore an export that has integrity, even if results differ"
        ),
    ] = False,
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
    if without_conformance and not into:
        message = "--without-conformance is for restoring, so it needs --into"
        raise Refusal("option-is-invalid", message, field="without_conformance")
    changed = parse_settings(settings or [])
    kept = _kept(checkpoint, public_key)
    if public_key:
        check_signer(Archive(file).checkpoint, public_key)
    report, book = verification.replay(file, kept)
    accepted = report.integrity.ok if without_conformance else report.ok
    with book:
        if accepted and into:
            _restore(book, into, report)
        _show(report, format, what_if(book.history(as_of), changed) if accepted and changed else None)
    if accepted:
        return
    if into and report.integrity.ok:
        message = (
            f"{file} has integrity, but does not hold the results that the rules give, so nothing was restored; "
            "to restore it as it was recorded, add --without-conformance"
        )
        raise Refusal("export-lacks-conformance", message)
    raise typer.Exit(1)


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


def _restore(book: Book, into: str, report: "Report") -> None:
    restored = f"into {opening.restore(book.log, into)}, with the same hashes"
    if not report.conforms:
        restored += ", but without conformance"
        report.notes.append(
            "The restored book holds results that the rules do not give. Its views answer from them, "
            "and dfl verify will fail on it as it does here."
        )
    report.passed["restored"] = restored


def _show(report: "Report", format: ReceiptFormat, replayed: "Replayed | None" = None) -> None:
    report.notes += replayed.notes if replayed else []
    if format is ReceiptFormat.json:
        for line in report.json_lines(**(_content(replayed) if replayed else {})):
            print(line)
    else:
        _print_report(report, replayed)
    sys.stdout.flush()
    for finding in report.findings:
        remark(f"failed: {finding.check}: {finding.message}")
    if report.unlisted:
        remark(f"and {counted(report.unlisted, 'more difference')}; --format json lists them all")


def _print_report(report: "Report", replayed: "Replayed | None") -> None:
    for check, covered in report.passed.items():
        _print_row(f"ok  {check}", covered)
    for check, why in report.integrity.skipped.items():
        _print_row(f"--  {check}", f"not checked: {why}")
    if replayed:
        _print_replayed(replayed)
    for note in report.notes:
        say(f"Note: {note}", "yellow", wrap=True)
    _print_row("Integrity", report.integrity_verdict, "bold")
    _print_row("Conformance", report.conformance_verdict, "bold")
    if report.ok:
        say(f"Verified {report.entries:,} entries.", "bold")
        say(f"entry {report.entries}, {report.hash}", "dim")


def _print_row(label: str, text: str, style: str = "") -> None:
    say(textwrap.fill(f"{label:<{MARGIN}}{text}", width(), subsequent_indent=" " * MARGIN), style)


def _content(replayed: "Replayed") -> dict[str, Any]:
    return {
        "rows": list(map(plain_row, replayed.rows)),
        "dates": list(map(plain_row, replayed.dates)),
        "misfits": list(map(plain_row, replayed.misfits)),
    }


def _print_replayed(replayed: "Replayed") -> None:
    say()
    if replayed.rows:
        say("Difference by party", "bold")
        print_table(Layout(replayed.rows[0]._fields, ("service", "currency", "figure")), replayed.rows)
    else:
        say("No party's amounts differ." if replayed.dates else "No party's figures differ.", "bold")
    if replayed.dates:
        say("\nDates that differ", "bold")
        print_table(Layout(replayed.dates[0]._fields, ("service", "what")), replayed.dates)
    if replayed.misfits:
        say()
        say("Commands that no longer fit, and were left out", "bold")
    for each in replayed.misfits:
        clause = f" [{each.clause}]" if each.clause else ""
        say(f"entry {each.entry} ({each.command}): {each.refusal}: {each.message}{clause}", wrap=True)
    say()
