from pathlib import Path
from typing import Annotated

import typer

from interfaces import extras
from interfaces.cli.registry import AUDIT, TIME, AsOf, BookOption, KnownAt, KnownEntry, verb
from interfaces.cli.terminal import counted, say
from interfaces.cli.verbs.exporting import Key, signer_of
from interfaces.files.audit_pack import PackFormat, PackTerms
from ledger import Book
from projections.views.sample import USUAL_SIZE


@verb("audit-pack", group=AUDIT, example="pack-2025 --book fund.db --since 2025-01-01 --as-of 2025-12-31")
def audit_pack(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A new folder, or a file ending in .zip")],
    book: BookOption,
    since: Annotated[str, typer.Option(metavar="T", help="When the period begins", rich_help_panel=TIME)],
    as_of: AsOf = None,
    known_at: KnownAt = None,
    known_entry: KnownEntry = None,
    seed: Annotated[str | None, typer.Option(metavar="TEXT", help="The auditor's seed for the samples")] = None,
    size: Annotated[int, typer.Option(min=1, max=10**6, metavar="N", help="Entries in each sample")] = USUAL_SIZE,
    letters: Annotated[bool, typer.Option(help="With a confirmation letter for each member")] = True,
    format: Annotated[PackFormat, typer.Option("--format", "-f", help="Of the tables")] = PackFormat.csv,
    key: Key = None,
) -> None:
    """Verify the book, and write a period's roll-forward, letters, late entries, samples and checkpoint together."""
    from interfaces.files.audit_pack.contents import AuditPack
    from interfaces.files.audit_pack.writing import refuse_used, write_pack

    refuse_used(path)
    if letters:
        extras.require("pdf")
    if format is PackFormat.xlsx:
        extras.require("excel")
    terms = PackTerms(since=since, seed=seed, size=size, format=format, letters=letters, key=signer_of(key))
    with Book.open(book, read_only=True) as opened:
        pack = AuditPack(opened, opened.history(as_of, known_at=known_at, known_entry=known_entry), terms)
        count = write_pack(pack, path)
        say(f"Wrote {counted(count, 'file')} to {path}; README.txt says what each is.", "bold", wrap=True)
        say(f"The period is {pack.cover_note.period}.")
        say(f"Integrity {pack.report.integrity_verdict}", wrap=True)
        say(f"Conformance {pack.report.conformance_verdict}", wrap=True)
        say(f"The checkpoint is {pack.checkpoint.signer}.")
        for note in pack.cover_note.notes:
            say(f"Note: {note}", "yellow", wrap=True)
    say(f"entry {pack.checkpoint.entry}, {pack.checkpoint.hash}", "dim")
    if not pack.report.ok:
        raise typer.Exit(1)
