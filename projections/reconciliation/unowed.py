"""Lines that pay no obligation, such as strays for suspense, charges, interest and currency trades."""

from typing import get_args

from ledger.commands import HoldInSuspense, RecordBankEntry
from ledger.events.banking import CashPurpose
from ledger.money import to_decimal
from projections.reconciliation.journal import too_early, write_row
from projections.reconciliation.payments import OtherPurpose, Payment
from projections.reconciliation.statements import BankLine, days_apart, nearly_equal
from projections.reconciliation.worksheet import AMOUNT, ASSIGNMENT, Match, MatchSheet, listed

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
    if not sheet.side.is_upgraded_by(line):
        return f"the book was at revision 1 on that day, which records no {purpose}; see upgrade"
    if not line.amount:
        return "it moves no money"
    if purpose == SUSPENSE and line.amount < 0:
        return "only money that has come in can wait in suspense"
    return (_already_changed(sheet, line) if purpose == "exchange" else "") or too_early(sheet, line)


def _changed(sheet: MatchSheet, line: BankLine) -> list[Payment]:
    """The book's own changes of currency that may be this line, with any differences that were recorded for them."""
    own = [each for each in sheet.exchanges if each not in sheet.taken and each.currency == line.currency]
    return [each for each in own if days_apart(each.day, line.day) <= sheet.days]


def _already_changed(sheet: MatchSheet, line: BankLine) -> str:
    """Empty unless the line is much like what the book has changed for a recovery."""
    payments = _changed(sheet, line)
    recorded = sum(payment.amount for payment in payments)
    if recorded * line.amount <= 0 or not nearly_equal(recorded, line.amount):
        return ""
    difference = to_decimal(line.amount - recorded, line.currency)
    return (
        f"it may be the currency trade of {listed(payments)}; if so, give record-bank-entry "
        f"--kind exchange --amount={difference:f} --currency {line.currency} --at {line.day}"
    )


def pair_trades(sheet: MatchSheet) -> None:
    """The bank changes a recovery at its own rate, where the book has done so at that of the shares."""
    for line in sheet.untried() if sheet.exchanges else ():
        payments = _changed(sheet, line)
        if line.quotes or not payments:
            continue
        if sum(payment.amount for payment in payments) == line.amount:
            sheet.pair(line, payments, AMOUNT)
        elif why := _already_changed(sheet, line):
            sheet.hold(line, why)


def suspend_strays(sheet: MatchSheet) -> None:
    """Money that has come in and fits nothing. A line that may be something else stays with a person."""
    for line in sheet.unmatched():
        if line in sheet.strays and not (line in sheet.suspicions or line.coded_as or line.batch is not None):
            book_as(sheet, line, SUSPENSE, "fitting nothing")
