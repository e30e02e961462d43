"""Writing the pack for an auditor."""

from pathlib import Path
from typing import Annotated

import typer

from interfaces import extras
from interfaces.audit_pack import PackFormat, PackTerms
from interfaces.cli.registry import AUDIT, TIME, AsOf, BookOption, Certificates, KnownAt, KnownEntry, verb
from interfaces.cli.terminal import say, say_notes, say_source
from interfaces.cli.verbs.exporting import Key, StampUrl, authority_of, signer_of
from interfaces.cli.verbs.verifying import Kept, Leeway, PublicKey, check_key_has_a_use, proof_of
from ledger import Book, Refusal
from ledger.phrases import counted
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
    evidence: Annotated[bool, typer.Option(help="With the files that are kept with the entries")] = True,
    format: Annotated[PackFormat, typer.Option("--format", "-f", help="Of the tables")] = PackFormat.csv,
    key: Key = None,
    stamp: StampUrl = None,
    certificate: Certificates = None,
    checkpoint: Kept = None,
    public_key: PublicKey = None,
    leeway: Leeway = None,
) -> None:
    """Verify the book, and write a period's roll-forward, letters, late entries, samples, evidence and checkpoint."""
    from interfaces.audit_pack.contents import AuditPack
    from interfaces.audit_pack.writing import refuse_used, write_pack

    refuse_used(path)
    if letters:
        extras.require("pdf")
    if format is PackFormat.xlsx:
        extras.require("excel")
    if stamp and (known_at or known_entry):
        message = "a stamp says where the book ends now, so it cannot go on a pack of an earlier state of knowledge"
        raise Refusal("option-is-invalid", message, field="stamp")
    check_key_has_a_use(public_key, checkpoint)
    terms = PackTerms(
        since=since,
        seed=seed,
        size=size,
        format=format,
        letters=letters,
        evidence=evidence,
        proof=proof_of(checkpoint, public_key, certificate, leeway, None),
        key=signer_of(key),
        authority=authority_of(stamp, certificate, book) if stamp else None,
    )
    with Book.open(book, read_only=True) as opened:
        pack = AuditPack(opened, opened.history(as_of, known_at=known_at, known_entry=known_entry), terms)
        count = write_pack(pack, path)
        say(f"Wrote {counted(count, 'file')} to {path}; README.txt says what each is.", "bold", wrap=True)
        say(f"The period is {pack.cover_note.period}.")
        say(f"Integrity {pack.report.integrity_verdict}", wrap=True)
        say(f"Conformance {pack.report.conformance_verdict}", wrap=True)
        say(f"The checkpoint is {pack.cover_note.seal}.", wrap=True)
        say_notes(pack.cover_note.notes)
    say_source(pack.checkpoint.entry, pack.checkpoint.hash)
    if not pack.report.ok:
        raise typer.Exit(1)
