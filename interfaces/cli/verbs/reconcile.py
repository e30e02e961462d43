import json
from collections.abc import Iterator, Sequence
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from interfaces.cli.recording import ReceiptFormat, ShownAs
from interfaces.cli.registry import FILES, AsOf, BookOption, KnownAt, KnownEntry, verb
from interfaces.cli.tables import Layout, print_table
from interfaces.cli.terminal import counted, say
from interfaces.files.csv_view import write_rows
from interfaces.files.whole import whole_text
from ledger import Book, History, Refusal
from ledger.money import show, to_decimal
from projections.declaration import plain_row

if TYPE_CHECKING:
    from projections.reconciliation import Reconciliation, Statement

COLUMNS = ("at", "command", "member", "service", "amount", "currency", "tranche", "kind", "target", "ref")


@verb("reconcile", group=FILES, example="statement.xml --book fund.db --journal payments.csv")
def reconcile(
    file: Annotated[Path, typer.Argument(help="An ISO 20022 camt.053 statement or camt.054 notification")],
    book: BookOption,
    journal: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the matched payments that are not yet recorded, as CSV")
    ] = None,
    days: Annotated[
        int, typer.Option(metavar="N", min=0, max=366, help="Days by which the bank's date and the book's may differ")
    ] = 4,
    as_of: AsOf = None,
    known_at: KnownAt = None,
    known_entry: KnownEntry = None,
    format: ShownAs = ReceiptFormat.table,
) -> None:
    """Match a bank statement to obligations and recorded payments. It records nothing."""
    from interfaces.files.camt import read_statements
    from projections import reconciliation

    if journal and journal.exists() and file.exists() and journal.samefile(file):
        raise Refusal("option-is-invalid", "--journal names the statement itself; give another name", field="journal")
    with Book.open(book, read_only=True) as opened:
        history = opened.history(as_of, known_at=known_at, known_entry=known_entry)
        result = reconciliation.reconcile(history, read_statements(file, opened.zone), days)
    untied = [statement for statement in result.statements if statement.ties is False]
    if journal and not untied:
        _write_journal(result, history, journal)
    parts = _parts(result)
    if format is ReceiptFormat.json:
        rows = {name: list(map(plain_row, part)) for name, part in parts.items()}
        when = history.as_of.astimezone(history.rulebook.zone).isoformat()
        print(json.dumps({"as_of": when, "entry": history.entry, "hash": history.hash, **rows}, indent=2))
    else:
        for statement in result.statements:
            _print_statement(statement)
        _print(parts)
        say(_advice(len(result.journal), journal, bool(untied)), "bold", wrap=True)
        say(f"entry {history.entry}, {history.hash}", "dim")
    if untied:
        message = f"{'; '.join(map(_why_untied, untied))}; ask the bank for the whole statement"
        raise Refusal("statement-does-not-tie", message, source=file.name)


def _parts(result: "Reconciliation") -> dict[str, Sequence[Any]]:
    from projections.reconciliation import report

    return {
        "statements": [report.checked(statement) for statement in result.statements],
        "matched": list(report.matched(result)),
        "unmatched_bank": list(report.bank_only(result)),
        "unmatched_book": list(report.book_only(result)),
    }


def _write_journal(result: "Reconciliation", history: History, path: Path) -> None:
    def cells(row: dict[str, Any]) -> Iterator[object]:
        at = row["at"]
        yield at.astimezone(history.rulebook.zone) if hasattr(at, "astimezone") else at
        yield from (row.get(column, "") for column in COLUMNS[1:])

    with whole_text(path) as out:
        write_rows(COLUMNS, map(cells, result.journal), out)


def _print(parts: dict[str, Sequence[Any]]) -> None:
    matched, book = parts["matched"], parts["unmatched_book"]
    tables = (
        ("Matched, and to be recorded", [row for row in matched if not row.entry], "by"),
        ("Matched, and already recorded", [row for row in matched if row.entry], "by"),
        ("At the bank only", parts["unmatched_bank"], "reason"),
        ("Recorded, but not at the bank", [row for row in book if row.entry], "what"),
        ("Still owed, with the day it is due", [row for row in book if not row.entry], "what"),
    )
    for title, rows, section in tables:
        if rows:
            say(f"{title}: {len(rows):,}", "bold")
            extras = () if section == "reason" else ("reference",)
            layout = Layout(rows[0]._fields, ("currency", section), ("amount",), extras, grand_totals=False)
            shown = [row._replace(by=f"by {row.by}") if section == "by" else row for row in rows]
            print_table(layout, sorted(shown, key=attrgetter("currency", section)))
            say()


def _print_statement(statement: "Statement") -> None:
    say(f"Statement {statement.id}, account {statement.account}", "bold", wrap=True)
    entries = counted(statement.entries, "booked entry", "booked entries")
    figures = {
        "opening balance": statement.opening,
        entries: (statement.net, statement.currency),
        "closing balance": statement.closing,
        "difference": (statement.difference, statement.currency) if statement.difference else None,
    }
    for label, figure in figures.items():
        if figure:
            say(f"  {label:<24}{figure[1]} {to_decimal(*figure):>20,f}")
    if statement.ties is not None:
        say("  It ties." if statement.ties else "  It does not tie.", "" if statement.ties else "bold red")
    for remark in statement.remarks:
        say(f"Note: {remark}", "yellow", wrap=True)
    say()


def _advice(count: int, journal: Path | None, untied: bool) -> str:
    payments = counted(count, "payment")
    if journal and untied:
        return "No journal was written, because a statement does not tie."
    if journal:
        return f"Wrote {payments} to {journal}. Nothing is recorded until you import it."
    return (
        f"Nothing was recorded. Add --journal FILE to write {payments} for import." if count else "Nothing to record."
    )


def _why_untied(statement: "Statement") -> str:
    assert statement.opening and statement.closing and statement.difference is not None
    currency = statement.currency
    if not statement.difference:
        return f"in {statement.id}, a balance or an entry is not in {currency}"
    moved = statement.closing.amount - statement.opening.amount
    return (
        f"in {statement.id}, the entries net {show(statement.net, currency)} but the balances move by "
        f"{show(moved, currency)}: a difference of {show(statement.difference, currency)}"
    )
