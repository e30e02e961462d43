"""Checking a book or an export, and remaking a book from its entries."""

from contextlib import closing
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from interfaces.cli.receipts import ReceiptFormat, ShownAs
from interfaces.cli.registry import AUDIT, AsOf, BookOption, Certificates, Settings, verb
from interfaces.cli.terminal import say
from ledger import Book, Refusal
from ledger.rulebook.settings import parse_settings
from ledger.store import opening
from ledger.store.database import is_export

if TYPE_CHECKING:
    from projections.verification import CheckOptions, OutsideProof, Report

Kept = Annotated[
    list[Path] | None,
    typer.Option(
        "--checkpoint", metavar="FILE", help="A checkpoint that you kept, or a folder of them; may be repeated"
    ),
]
AskedEntries = Annotated[
    list[int] | None,
    typer.Option("--entry", metavar="N", min=1, help="Say between which stamps it was recorded; may be repeated"),
]
Leeway = Annotated[
    int | None,
    typer.Option(
        metavar="MINUTES", min=0, max=10**6, help="By which a recorded time may contradict a stamp. Default: 10"
    ),
]
PublicKey = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Insist that each checkpoint, and any export, is signed by this key")
]
IntegrityOnly = Annotated[
    bool, typer.Option("--integrity-only", help="Run no rule; of a book, check the record but no state or snapshot")
]
FromPoint = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Check only what follows a point that you verified and kept")
]
Whole = Annotated[
    bool, typer.Option("--whole", help="With --from-point: check every entry, and hold them against that point")
]
KeepPoint = Annotated[
    Path | None, typer.Option(metavar="FILE", help="If both verdicts pass, write a point for a later --from-point")
]
Workers = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, help="The most processes that may share a long book. Default: one for each core"),
]


@verb("verify", group=AUDIT, example="--book fund.db --checkpoint 2025-q1.json --public-key house.key.pub")
def verify(
    book: BookOption,
    checkpoint: Kept = None,
    public_key: PublicKey = None,
    certificate: Certificates = None,
    entry: AskedEntries = None,
    leeway: Leeway = None,
    integrity_only: IntegrityOnly = False,
    from_point: FromPoint = None,
    whole: Whole = False,
    keep_point: KeepPoint = None,
    workers: Workers = None,
    format: ShownAs = ReceiptFormat.table,
) -> None:
    """Give two verdicts: integrity, that the record is whole, and conformance, that the rules give its results."""
    from interfaces.cli.verdicts import print_verdicts
    from projections import verification

    if is_export(book):
        replay(
            Path(book),
            checkpoint,
            public_key,
            certificate,
            entry,
            leeway,
            integrity_only=integrity_only,
            from_point=from_point,
            whole=whole,
            keep_point=keep_point,
            workers=workers,
            format=format,
        )
        return
    check_key_has_a_use(public_key, checkpoint)
    proof = proof_of(checkpoint, public_key, certificate, leeway, entry)
    options = _options(integrity_only, from_point, whole, keep_point, workers)
    with Book(opening.unchecked_log(book), read_only=True) as opened:
        opened.log.source.spare_memory()
        report = verification.verify(opened, proof, options)
    _keep(report, keep_point)
    print_verdicts(report, format, entry or ())
    if not report.ok:
        raise typer.Exit(1)


@verb("replay", group=AUDIT, example="fund.zip --set interim.days=45")
def replay(
    file: Annotated[Path, typer.Argument(metavar="FILE.zip", help="An export")],
    checkpoint: Kept = None,
    public_key: PublicKey = None,
    certificate: Certificates = None,
    entry: AskedEntries = None,
    leeway: Leeway = None,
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
    integrity_only: IntegrityOnly = False,
    from_point: FromPoint = None,
    whole: Whole = False,
    keep_point: KeepPoint = None,
    workers: Workers = None,
    format: ShownAs = ReceiptFormat.table,
) -> None:
    """Sum up and verify an export, with no database. --into restores it, and --set runs it under other parameters."""
    from interfaces.cli.verdicts import print_verdicts
    from interfaces.files.keys import check_signer
    from ledger.store.archive import Archive
    from projections import verification
    from projections.book_summary import summary_of
    from projections.what_if import what_if

    if settings and into:
        raise Refusal("option-is-invalid", "--set changes nothing, so it cannot go with --into", field="into")
    if as_of and not settings:
        raise Refusal("option-is-invalid", "--as-of is the instant at which --set compares", field="as_of")
    if without_conformance and not into:
        message = "--without-conformance is for restoring, so it needs --into"
        raise Refusal("option-is-invalid", message, field="without_conformance")
    if integrity_only and (into or settings):
        message = "--into and --set need both verdicts, so they cannot go with --integrity-only"
        raise Refusal("option-is-invalid", message, field="integrity_only")
    changed = parse_settings(settings or [])
    proof = proof_of(checkpoint, public_key, certificate, leeway, entry)
    if public_key:
        check_signer(Archive(file).checkpoint, public_key)
    report, book = verification.replay(file, proof, _options(integrity_only, from_point, whole, keep_point, workers))
    accepted = report.integrity.ok if without_conformance else report.ok
    with book:
        _keep(report, keep_point)
        if accepted and into:
            _restore(book, into, report)
        summary = summary_of(book) if report.integrity.ok else None
        replayed = what_if(book.history(as_of), changed) if accepted and changed else None
        print_verdicts(report, format, entry or (), summary, replayed)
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


def check_key_has_a_use(public_key: Path | None, checkpoints: list[Path] | None) -> None:
    """For a book. An export has a checkpoint of its own."""
    if public_key and not checkpoints:
        raise Refusal("option-is-invalid", "a public key needs a --checkpoint to check", field="public_key")


def proof_of(
    paths: list[Path] | None,
    public_key: Path | None,
    certificates: list[Path] | None,
    leeway: int | None,
    entries: list[int] | None,
) -> "OutsideProof":
    from interfaces.files.keys import check_signer, read_checkpoints
    from projections.verification.proof import LEEWAY_MINUTES, OutsideProof

    if not certificates and (entries or leeway is not None):
        message = "--entry and --leeway are about stamps, which need the --certificate of their authority"
        raise Refusal("option-is-invalid", message, field="certificate")
    checkpoints = read_checkpoints(paths or ())
    if public_key:
        for name, checkpoint in checkpoints.items():
            check_signer(checkpoint, public_key, name if len(checkpoints) > 1 else "the checkpoint")
    if not certificates:
        return OutsideProof(checkpoints)
    from interfaces.files.stamping import read_certificates

    minutes = LEEWAY_MINUTES if leeway is None else leeway
    return OutsideProof(checkpoints, read_certificates(certificates), timedelta(minutes=minutes))


def _options(
    integrity_only: bool, from_point: Path | None, whole: bool, keep_point: Path | None, workers: int | None
) -> "CheckOptions":
    from interfaces.files.points import check_room_for_point, read_point
    from projections.verification import CheckOptions

    options = CheckOptions(
        integrity_only=integrity_only,
        from_point=read_point(from_point) if from_point else None,
        whole=whole,
        keep_point=keep_point is not None,
        workers=workers,
    )
    if keep_point:
        check_room_for_point(keep_point, from_point)
    return options


def _keep(report: "Report", path: Path | None) -> None:
    from interfaces.files.points import write_point

    if path and report.point:
        write_point(report.point, path)
        report.passed["kept"] = f"entry {report.entries:,} as a point, in {path}; store it where the house cannot write"
    elif path:
        report.notes.append(f"No point was kept, since a verdict failed, so nothing was written to {path}.")


def _restore(book: Book, into: str, report: "Report") -> None:
    restored = f"into {opening.restore(book.log, into)}, with the same hashes"
    if not report.conforms:
        restored += ", but without conformance"
        report.notes.append(
            "The restored book holds results that the rules do not give. Its views answer from them, "
            "and dfl verify will fail on it as it does here."
        )
    if why := book.log.files.out_of_sight():
        report.notes.append(
            f"The restored book lacks its files, since {why}. dfl verify fails until they are attached."
        )
    report.passed["restored"] = restored
