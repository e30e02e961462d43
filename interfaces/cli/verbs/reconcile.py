"""Setting the bank's statements beside the book, and writing the journal that follows from them."""

import json
from collections.abc import Iterator
from dataclasses import fields
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer

from interfaces.cli.receipts import ReceiptFormat, ShownAs
from interfaces.cli.registry import AsOf, BookOption, KnownAt, KnownEntry, verb
from interfaces.cli.terminal import remark_note, say, say_source
from interfaces.files.csv_view import write_rows
from interfaces.files.whole import whole_text
from ledger import Book, History, Refusal
from ledger.commands import banking
from ledger.phrases import counted
from ledger.refusals import together
from ledger.rules.lookups import needs_revision
from projections.declaration import plain_row

if TYPE_CHECKING:
    from projections.reconciliation import Reconciliation
    from projections.reconciliation.report import ReconciliationRows

COLUMNS = ("at", "command", "member", "service", "amount", "currency", "tranche", "kind", "target", "ref")
FURTHER_COLUMNS = ("reason", "payer")  # written only if a row needs them


@verb("reconcile", group=banking.GROUP, example="statement.xml --book fund.db --journal payments.csv")
def reconcile(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE", help="ISO 20022 camt.053, camt.052 or camt.054 files, or zips of them"),
    ],
    book: BookOption,
    journal: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the matched payments that are not yet recorded, as CSV")
    ] = None,
    assign: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LINE=REFERENCE",
            help="Take a line for a payment of this obligation, or for suspense, charge, interest, exchange, "
            "non-default-loss or transfer; may be repeated",
        ),
    ] = None,
    suspense: Annotated[
        bool, typer.Option("--suspense", help="Put all money that has come in and fits nothing in suspense")
    ] = False,
    days: Annotated[
        int, typer.Option(metavar="N", min=0, max=366, help="Days by which the bank's date and the book's may differ")
    ] = 4,
    as_of: AsOf = None,
    known_at: KnownAt = None,
    known_entry: KnownEntry = None,
    format: ShownAs = ReceiptFormat.table,
) -> None:
    """Match a bank statement to obligations and recorded payments. It records nothing."""
    from interfaces.cli.reconciliation import print_reconciliation
    from interfaces.files.camt import read_statements
    from interfaces.files.sources import enclose
    from projections import reconciliation
    from projections.reconciliation.accounts import own_statements
    from projections.reconciliation.matching import assignments
    from projections.reconciliation.report import does_not_tie, rows_of

    if journal and journal.exists() and any(file.exists() and journal.samefile(file) for file in files):
        raise Refusal("option-is-invalid", "--journal names the statement itself; give another name", field="journal")
    assigned = assignments(assign or [])
    with Book.open(book, read_only=True) as opened:
        history = opened.history(as_of, known_at=known_at, known_entry=known_entry)
        statements = own_statements(history, read_statements(files, opened.zone, remark_note), remark_note)
        if suspense:
            needs_revision(history.state, 2, "suspense")
        now = opened.history().as_of
        result = reconciliation.reconcile(history, statements, days, assigned=assigned, now=now, suspend=suspense)
    untied = [statement for statement in statements if statement.ties is False]
    if journal and not untied:
        _write_journal(result, history.rulebook.zone, journal)
        if result.journal and journal.is_file():
            enclose(journal, (str(row["ref"]) for row in result.journal), files)
    if format is ReceiptFormat.json:
        _print_json(rows_of(result), history)
    else:
        print_reconciliation(statements, rows_of(result))
        for sentence in _advice(result, journal, tied=not untied):
            say(sentence, "bold", wrap=True)
        say_source(history.entry, history.hash)
    if untied:
        raise together([does_not_tie(statement) for statement in untied])


def _write_journal(result: "Reconciliation", zone: ZoneInfo, path: Path) -> None:
    journal = result.journal
    columns = (*COLUMNS, *(name for name in FURTHER_COLUMNS if any(row.get(name) for row in journal)))

    def cells(row: dict[str, object]) -> Iterator[object]:
        at = row["at"]
        yield at.astimezone(zone) if isinstance(at, datetime) else at
        yield from (row.get(column, "") for column in columns[1:])

    with whole_text(path) as out:
        write_rows(columns, map(cells, journal), out)


def _print_json(rows: "ReconciliationRows", history: History) -> None:
    lists = {field.name: list(map(plain_row, getattr(rows, field.name))) for field in fields(rows)}
    when = history.as_of.astimezone(history.rulebook.zone).isoformat()
    drill = {"drill": history.drill.warning} if history.drill else {}
    print(json.dumps({**drill, "as_of": when, "entry": history.entry, "hash": history.hash, **lists}, indent=2))


def _advice(result: "Reconciliation", journal: Path | None, *, tied: bool) -> Iterator[str]:
    if not tied:
        yield "No journal can be written, because a statement does not tie."
        return
    if result.bank_only:
        waiting = counted(len(result.bank_only), "line is", "lines are")
        yield f"{waiting} left to you. If one pays an obligation, add --assign LINE=REFERENCE."
    if noted := [match for match in result.matches if match.row and match.note]:
        yield f"Before you import, read what is to be checked under {counted(len(noted), 'payment')}."
    payments = counted(len(result.journal), "payment")
    if journal:
        yield f"Wrote {payments} to {journal}. Nothing is recorded until you import it."
    elif result.journal:
        yield f"Nothing was recorded. Add --journal FILE to write {payments} for import."
    else:
        yield "Nothing to record."
