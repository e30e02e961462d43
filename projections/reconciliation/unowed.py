"""Lines that pay no obligation, and that a person has put in suspense or called a charge, interest or the like."""

from typing import get_args

from ledger.commands import HoldInSuspense, RecordBankEntry
from ledger.events.banking import CashPurpose
from ledger.money import to_decimal
from projections.reconciliation.journal import too_early, write_row
from projections.reconciliation.payments import OtherPurpose
from projections.reconciliation.statements import BankLine
from projections.reconciliation.worksheet import ASSIGNMENT, Match, MatchSheet

SUSPENSE = "suspense"
PURPOSES = (SUSPENSE, *get_args(CashPurpose))
_TOLD = 500  # characters of what the bank says


def book_as(sheet: MatchSheet, line: BankLine, purpose: str, by: str = ASSIGNMENT) -> str:
    """Writes the line's row, or says why the book could not record it."""
    if why := _impossible(sheet, line, purpose):
        return why
    cells: dict[str, object] = {"amount": to_decimal(line.amount, line.currency), "currency": line.currency}
    told = ": ".join(filter(None, (line.counterparty, " ".join((*line.references, line.text)).strip())))
    told = "".join(filter(str.isprintable, told))[:_TOLD]
    party = ""
    if purpose == SUSPENSE:
        named = sheet.names.named(line) & (sheet.names.possible(line) or set())
        party = min(named) if len(named) == 1 else ""
        cells = {"command": HoldInSuspense.verb, "member": party, **cells, "payer": told}
    else:
        cells = {"command": RecordBankEntry.verb, "kind": purpose, **cells, "reason": told}
    write_row(sheet, Match(line, OtherPurpose(party, purpose), by, cells), purpose)
    return ""


def _impossible(sheet: MatchSheet, line: BankLine, purpose: str) -> str:
    if not sheet.side.follows_the_bank:
        return f"the book needs an upgrade before it can record a line as {purpose}"
    if not line.amount:
        return "it moves no money"
    if purpose == SUSPENSE and line.amount < 0:
        return "only money that has come in can wait in suspense"
    return too_early(sheet, line)


def suspend_strays(sheet: MatchSheet) -> None:
    """Money that has come in and fits nothing. A line that may be something else stays with a person."""
    for line in sheet.unmatched():
        if line in sheet.strays and not (line in sheet.suspicions or line.coded_as or line.batch is not None):
            book_as(sheet, line, SUSPENSE, "fitting nothing")
