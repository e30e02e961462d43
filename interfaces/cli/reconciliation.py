"""A reconciliation for a person. What the bank says of a payment goes under its figures, so nothing is cut."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple, TypeVar

from rich.cells import cell_len

from interfaces.cli.tables import GAP, Layout, cell, padded, print_table
from interfaces.cli.terminal import say, say_indented, say_notes, width
from ledger.money import to_decimal
from ledger.phrases import counted
from projections.reconciliation.report import (
    Balanced,
    BankOnly,
    BookOnly,
    Matched,
    NotBooked,
    Parting,
    ReconciliationRows,
    Repeated,
)
from projections.reconciliation.statements import BankAmount, Statement

BankRow = TypeVar("BankRow", Matched, BankOnly, NotBooked)
_INDENT = " " * GAP
_STATUSES = {"PDNG": "pending", "INFO": "for information", "FUTR": "to be booked later"}


class _Shown(NamedTuple):
    """One line of the bank's, under the `heading` of its group. `below` are labelled texts."""

    heading: str
    amount: Decimal
    cells: dict[str, str]
    below: dict[str, str]


def print_reconciliation(statements: Sequence[Statement], rows: ReconciliationRows) -> None:
    for statement in statements:
        _print_statement(statement)
    _print_repeats(rows.repeated)
    _print_lines("Matched, and to be recorded", [row for row in rows.matched if not row.entry], _matched)
    _print_lines("Matched, and already recorded", [row for row in rows.matched if row.entry], _matched)
    _print_lines("At the bank only", rows.unmatched_bank, _bank_only)
    _print_lines("Not booked by the bank", rows.pending, _not_booked)
    _print_book("Recorded, but not at the bank", [row for row in rows.unmatched_book if row.entry])
    _print_book("Still owed, with the day it is due", [row for row in rows.unmatched_book if not row.entry])
    for balanced in rows.cash:
        _print_tie(balanced, [row for row in rows.differences if row.currency == balanced.currency])


def _print_tie(row: Balanced, differences: Sequence[Parting]) -> None:
    say(f"Bank and book at the end of {row.day}, account {row.account}", "bold", wrap=True)
    figures = {"at the bank": row.bank, "cash in the book": row.book, "difference": row.difference}
    for label, figure in figures.items():
        say(f"  {label:<24}{row.currency} {figure:>20,f}")
    if differences:
        layout = Layout(Parting._fields, ("currency", "cause"), ("amount",), grand_totals=False)
        print_table(layout, sorted(differences, key=lambda difference: difference.cause))
    else:
        say("  They are equal.")
    say()


def _print_statement(statement: Statement) -> None:
    say(f"{statement.kind.capitalize()} {statement.id}, account {statement.account}", "bold", wrap=True)
    if statement.prefixes:
        _say_indented(f"Its lines begin with {' or '.join(statement.prefixes)}. It is in {statement.source}.", 1)
    figures = {
        "opening balance": statement.opening,
        counted(statement.entries, "booked entry", "booked entries"): BankAmount(statement.net, statement.currency),
        "closing balance": statement.closing,
        "difference": BankAmount(statement.difference, statement.currency) if statement.difference else None,
    }
    for label, figure in figures.items():
        if figure:
            say(f"  {label:<24}{figure.currency} {to_decimal(*figure):>20,f}")
    if statement.ties is False:
        say("  It does not tie.", "bold red")
        for fault in filter(None, (*statement.faults, statement.gap)):
            _say_indented(f"{fault[0].upper()}{fault[1:]}.", 1, "red")
    elif statement.ties:
        say("  It ties.")
    elif statement.totals:
        say("  It agrees with the bank's totals.")
    say_notes(statement.remarks)
    say()


def _print_repeats(rows: Sequence[Repeated]) -> None:
    if rows:
        say(f"Told more than once, and counted once: {len(rows):,}", "bold")
        _say_indented(", ".join(f"line {row.line} is {row.same_as}" for row in rows), 1)
        say()


def _print_book(title: str, rows: Sequence[BookOnly]) -> None:
    if rows:
        say(f"{title}: {len(rows):,}", "bold")
        layout = Layout(BookOnly._fields, ("currency", "what"), ("amount",), grand_totals=False)
        print_table(layout, sorted(rows, key=lambda row: (row.currency, row.what)))
        say()


def _matched(row: Matched) -> _Shown:
    cells = {"party": row.party, "what": row.what, "entry": cell(row.entry)}
    unquoted = not row.entry and row.reference not in row.text
    return _shown(row, f"by {row.by}", cells, {"pays": row.reference if unquoted else "", "check": row.note})


def _bank_only(row: BankOnly) -> _Shown:
    return _shown(row, row.reason, {}, {})


def _not_booked(row: NotBooked) -> _Shown:
    return _shown(row, _STATUSES.get(row.status, row.status), {"party": row.party, "what": row.what}, {})


def _shown(row: Matched | BankOnly | NotBooked, group: str, cells: dict[str, str], below: dict[str, str]) -> _Shown:
    when = row.day if isinstance(row, NotBooked) else row.at or row.day
    return _Shown(
        f"{row.currency} / {group}",
        row.amount,
        {"line": row.line, "day": cell(when), "amount": cell(row.amount), **cells},
        {"from" if row.amount > 0 else "to": row.counterparty, "text": row.text, **below},
    )


def _print_lines(title: str, rows: Sequence[BankRow], show: Callable[[BankRow], _Shown]) -> None:
    if not rows:
        return
    lines: list[_Shown] = sorted(map(show, rows), key=lambda line: line.heading)
    groups = {heading: list(group) for heading, group in groupby(lines, lambda line: line.heading)}
    totals: dict[str, dict[str, str]] = {
        heading: {"line": "total", "amount": cell(sum(line.amount for line in group))}
        for heading, group in groups.items()
        if len(group) > 1
    }
    names = [name for name in lines[0].cells if any(line.cells[name] for line in lines)]
    table = [{name: name for name in names}, *(line.cells for line in lines), *totals.values()]
    widths = {name: max(cell_len(cells.get(name, "")) for cells in table) for name in names}
    say(f"{title}: {len(rows):,}", "bold")
    _print_cells(table[0], widths, "bold")
    say("-" * min(width(), sum(widths.values()) + GAP * len(widths)), "dim")
    for heading, group in groups.items():
        _say_indented(heading, 0, "bold cyan")
        for line in group:
            _print_cells(line.cells, widths)
            for label, text in line.below.items():
                if text:
                    _say_indented(f"{label}: {text}", 3, "yellow" if label == "check" else "")
        if heading in totals:
            _print_cells(totals[heading], widths, "bold")
    say()


def _print_cells(cells: dict[str, str], widths: dict[str, int], style: str = "") -> None:
    texts = (padded(cells.get(name, ""), size, is_figure=name in ("amount", "entry")) for name, size in widths.items())
    _say_indented(_INDENT.join(texts).rstrip(), 1, style)


def _say_indented(text: str, depth: int, style: str = "") -> None:
    say_indented(text, _INDENT * depth, style, hanging=_INDENT)
