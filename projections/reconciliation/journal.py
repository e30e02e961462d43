"""The row that records a line: its time, and the `ref` by which the line is known again."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime

from ledger.instants import instant
from projections.reconciliation.payments import Lapsed, Owed
from projections.reconciliation.statements import BankLine
from projections.reconciliation.worksheet import ASSIGNMENT, Match, MatchSheet


def too_early(sheet: MatchSheet, line: BankLine) -> str:
    """Empty unless the book would refuse the line's time."""
    is_ahead = (line.at or instant(line.day, sheet.side.history.rulebook.zone)) > sheet.now
    return "the bank dates it in the future; reconcile it again when that time has come" if is_ahead else ""


def take_off(debts: Iterable[Owed], amount: int) -> int:
    """Counts a payment against the debts in turn. Gives what is left of it."""
    for debt in debts:
        part = min(amount, debt.left, key=abs)
        debt.left -= part
        amount -= part
    return amount


def write_row(sheet: MatchSheet, match: Match, purpose: str, after: datetime | None = None) -> None:
    """`match.row` lacks its time and ref. It cannot precede `after`.

    `purpose` is what a person could assign the line to, if anything.
    """
    line = match.line
    cells = match.row or {}
    note = match.note
    lapsed = _lapsed(sheet, line, cells)
    at = _time(sheet, line, after)
    if lapsed and not (lapsed.voided_by and match.by == ASSIGNMENT):
        # Under its old ref and time, an import neither records it a second time nor undoes the void unasked.
        ref = lapsed.ref
        at = lapsed.at
        note = _history(line, purpose, lapsed)
    else:
        ref = _unused_ref(sheet, line)
    sheet.refs.add(ref)
    sheet.matches[line] = [match._replace(row={"at": at, **cells, "ref": ref}, note=note)]


def _lapsed(sheet: MatchSheet, line: BankLine, cells: Mapping[str, object]) -> Lapsed | None:
    """An entry that was imported for this line, or from another message about it, and is not in force."""
    own = line.fingerprint
    for lapsed in (each for each in sheet.side.lapsed if each.ref not in sheet.refs):
        stored = lapsed.fingerprint
        same_line = stored.content in line.contents and not own.traced_apart(stored)
        same_day = lapsed.day == line.day or stored.undated
        same_payment = same_day and lapsed.records(cells) and not own.differs(stored)
        if same_line or same_payment or own.traced_to(stored):
            return lapsed
    return None


def _history(line: BankLine, purpose: str, lapsed: Lapsed) -> str:
    if lapsed.voided_by:
        way_on = f"give --assign {line.place}={purpose}" if purpose else "import it with --repeats anew"
        past = f"it was recorded as entry {lapsed.entry}, which entry {lapsed.voided_by} voided"
        return f"{past}; to record it anew, {way_on}"
    return f"it is recorded as entry {lapsed.entry}, after the instant asked about"


def _unused_ref(sheet: MatchSheet, line: BankLine) -> str:
    fingerprint = line.fingerprint
    lapsed = {each.ref for each in sheet.side.lapsed}
    while fingerprint.ref in sheet.refs or fingerprint.ref in lapsed:
        fingerprint = fingerprint._replace(number=fingerprint.number + 1)
    return fingerprint.ref


def _time(sheet: MatchSheet, line: BankLine, after: datetime | None) -> datetime | date:
    """Without the bank's time it follows all else that day, so that it changes no result of that day."""
    if line.at and not (after and line.at < after):
        return line.at
    last = sheet.side.last_entries.get(line.day)
    if after and after.astimezone(sheet.side.history.rulebook.zone).date() == line.day:
        return max(after, last or after)
    return last or line.day
