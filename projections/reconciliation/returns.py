"""Money that went back.

A return reaches the journal only if it is surely that of one recorded or instructed payment. Otherwise neither it nor
a line that it may undo does.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from ledger.commands import RecordBankEntry, ReturnPayment
from ledger.events.obligations import KINDS
from ledger.money import to_decimal
from projections.reconciliation.journal import too_early, write_row
from projections.reconciliation.parties import may_be_one
from projections.reconciliation.payments import OtherPurpose, Payment
from projections.reconciliation.recorded import candidates
from projections.reconciliation.statements import BankLine, Booking, days_apart, nearly_equal
from projections.reconciliation.worksheet import AMOUNT, INSTRUCTION, REFERENCE, Match, MatchSheet, listed

RETURN = "return"


class _Reversible:
    """The lines that a return may undo, found by their size or their references."""

    def __init__(self, lines: Iterable[BankLine]) -> None:
        self._order = {line: number for number, line in enumerate(lines)}
        self._by_mark: dict[Hashable, list[BankLine]] = defaultdict(list)
        for line in self._order:
            for mark in _marks(line):
                self._by_mark[line.currency, line.amount > 0, mark].append(line)

    def before(self, line: BankLine) -> list[BankLine]:
        """Those that went the other way, on its day or earlier."""
        found = {other for mark in _marks(line) for other in self._by_mark[line.currency, line.amount < 0, mark]}
        return sorted((other for other in found if other.day <= line.day), key=self._order.__getitem__)


def _marks(line: BankLine) -> set[int | str]:
    marks: set[int | str] = {abs(line.amount), line.uetr, *line.quotes, *line.references}
    return marks - {"", 0}


def record_returns(sheet: MatchSheet) -> None:
    """Those that the bank marks, and that undo exactly one payment in the book or the journal."""
    returned = set(sheet.side.history.state.banking.returned)
    written = [match for own in sheet.matches.values() for match in own if match.by == INSTRUCTION]
    others = _Reversible(line for line in sheet.untried() if not line.reversal)
    for line in (each for each in sheet.untried() if each.reversal and sheet.side.is_upgraded_by(each)):
        parties = {due.party for due in sheet.dues(line)} or sheet.names.possible(line)
        typed = [each for each in candidates(sheet, line, sheet.days, parties) if each.command == ReturnPayment.verb]
        if typed:
            sheet.pair(line, typed[:1], AMOUNT)
        elif whole := _recorded_whole(sheet, line):
            _pair_with_its_charge(sheet, line, whole)
        elif not (line.doubt or too_early(sheet, line) or any(_linked(line, other) for other in others.before(line))):
            undone = [each for each in _undoable(sheet, line, written) if each.ref not in returned]
            if len(undone) == 1:
                returned.add(undone[0].ref)
                _write_return(sheet, line, undone[0])


def _recorded_whole(sheet: MatchSheet, line: BankLine) -> Payment | None:
    """A return in the book for the party that the line quotes, which it equals but for what may be a charge."""
    parties = {due.party for due in sheet.dues(line)}
    for payment in _free_near(sheet, line, ReturnPayment.verb):
        is_less = line.amount < payment.amount and nearly_equal(line.amount, payment.amount)
        if is_less and payment.party in parties:
            return payment
    return None


def _pair_with_its_charge(sheet: MatchSheet, line: BankLine, whole: Payment) -> None:
    """A payment goes back whole in the book, where the bank may take its charge off in the same line."""
    charge = line.amount - whole.amount
    if recorded := [each for each in _free_near(sheet, line, RecordBankEntry.verb) if each.amount == charge]:
        sheet.pair(line, [whole, recorded[0]], REFERENCE)
        return
    options = f"--amount={to_decimal(charge, line.currency):f} --currency {line.currency} --at {line.day}"
    sheet.hold(line, f"it may be {listed([whole])} and a charge; if so, give record-bank-entry --kind charge {options}")


def _free_near(sheet: MatchSheet, line: BankLine, verb: str) -> list[Payment]:
    own = (each for each in sheet.side.payments if each.command == verb and each.currency == line.currency)
    return [each for each in own if each not in sheet.taken and days_apart(each.day, line.day) <= sheet.days]


class _Undoable(NamedTuple):
    ref: str
    party: str
    at: datetime | None


def _undoable(sheet: MatchSheet, line: BankLine, written: Sequence[Match]) -> Iterator[_Undoable]:
    """The payments of the opposite amount that the line quotes."""
    names = {*line.quotes, *line.references}
    for payment in sheet.equal_payments(-line.amount, line.currency):
        if payment.day <= line.day and names.intersection(payment.references) and payment.command != ReturnPayment.verb:
            yield _Undoable(payment.ref, payment.party, payment.at)
    for other, to, _, row, _ in written:
        is_opposite = (other.amount, other.currency) == (-line.amount, line.currency)
        if row and isinstance(to, OtherPurpose) and is_opposite and other.day <= line.day and _linked(line, other):
            yield _Undoable(str(row["ref"]), to.party, row["at"] if isinstance(row["at"], datetime) else None)


def _write_return(sheet: MatchSheet, line: BankLine, payment: _Undoable) -> None:
    reason = f"returned by the bank: {line.return_reason}" if line.return_reason else "returned by the bank"
    cells: dict[str, object] = {"command": ReturnPayment.verb, "target": payment.ref, "reason": reason}
    purpose = OtherPurpose(payment.party, RETURN, min(line.quotes, default=""))
    write_row(sheet, Match(line, purpose, REFERENCE, cells), "", payment.at)


def hold_returns(sheet: MatchSheet, pending: Sequence[Booking]) -> None:
    """Those that the bank marks. Each takes one line with it, so that a payment that was made again still counts."""
    announced = [line for booking in pending for line in booking.lines if line.reversal]
    payments = _Reversible(line for line in sheet.untried() if not line.reversal)
    divided = [booking for booking in sheet.bookings if len(booking.lines) > 1 and not booking.whole.reversal]
    unexplained = []
    for line in (*(each for each in sheet.unmatched() if each.reversal), *announced):
        earlier = [other for other in payments.before(line) if other not in sheet.reasons]
        linked = [other for other in earlier if _linked(line, other)]
        if exact := [other for other in linked if other.amount == -line.amount]:
            sheet.hold(exact[0], f"line {line.place} {'is about to reverse' if line in announced else 'reverses'} it")
            sheet.hold(line, "it reverses an earlier entry")
            continue
        # Charges may have been taken from it on the way back, so a linked line counts whatever its amount.
        equal = [other for other in earlier if other.amount == -line.amount and _agree(line, other)]
        possible = linked or [other for other in equal if _sent_back(line, other)] or equal
        possible = [*possible, *_in_reversed_entries(line, divided)]
        recorded = _recorded(sheet, line)
        if not possible and not recorded:
            unexplained.append(line)
        certain = len(possible) == 1 and not linked and not recorded and line not in announced
        for other in possible:
            sheet.hold(other, f"line {line.place} {'reverses' if certain else 'may reverse'} it")
        sheet.hold(line, _still_recorded(sheet, line, recorded) if recorded else "it reverses an earlier entry")
    for line in unexplained:
        _suspect_inexact(sheet, line)


def _in_reversed_entries(line: BankLine, divided: Sequence[Booking]) -> list[BankLine]:
    """A bank may take a batch back in one sum."""
    equal = (each for each in divided if each.whole.amount == -line.amount and _may_undo(line, each.whole))
    return [part for booking in equal for part in booking.lines]


def _suspect_inexact(sheet: MatchSheet, line: BankLine) -> None:
    """For a return that equals nothing. Charges may have been taken from it, or only a part sent back."""
    for booking in sheet.bookings:
        whole = _may_undo(line, booking.whole) and nearly_equal(booking.whole.amount, -line.amount)
        for other in (each for each in booking.lines if _may_undo(line, each)):
            in_part = _same_party(line, other) and abs(line.amount) < abs(other.amount)
            if whole or in_part or nearly_equal(other.amount, -line.amount):
                sheet.suspicions.setdefault(other, f"line {line.place} may reverse it")


def _may_undo(line: BankLine, other: BankLine) -> bool:
    opposite = other.currency == line.currency and other.amount * line.amount < 0
    return opposite and other.day <= line.day and _agree(line, other)


def suspect_returns(sheet: MatchSheet) -> None:
    """Those that no code marks: money that goes against the obligation that it quotes, or back to whoever sent it."""
    untried = sheet.untried()
    payments = _Reversible(untried)
    for line in untried:
        dues = sheet.dues(line)
        if any(KINDS[due.kind].to_house == (line.amount > 0) for due in dues):
            continue
        earlier = payments.before(line)
        undone = [other for other in earlier if _linked(line, other) or _sent_back(line, other)]
        exact = [other for other in undone if other.amount == -line.amount and other not in sheet.suspicions]
        for other in exact[:1] or undone:
            sheet.suspicions.setdefault(other, f"line {line.place} may reverse it")
        if dues and not undone and (recorded := _recorded(sheet, line)):
            sheet.hold(line, _still_recorded(sheet, line, recorded))


def _linked(line: BankLine, other: BankLine) -> bool:
    """Payers choose their own end-to-end ids, so one that is shared links two lines only if the rest agrees."""
    if line.quotes & other.quotes or (line.uetr and line.uetr == other.uetr):
        return True
    return bool(set(line.references) & set(other.references)) and _agree(line, other)


def _agree(line: BankLine, other: BankLine) -> bool:
    """Only references can disagree: banks differ on whom a return names as its payer."""
    return not (line.quotes and other.quotes) or bool(line.quotes & other.quotes)


def _sent_back(line: BankLine, other: BankLine) -> bool:
    return _same_party(line, other) and other.amount == -line.amount and not line.quotes


def _same_party(line: BankLine, other: BankLine) -> bool:
    named = bool(line.other_side.name and other.other_side.name)
    return named and may_be_one(line.other_side, other.other_side)


def _recorded(sheet: MatchSheet, line: BankLine) -> list[Payment]:
    """The payments in the book that the line may undo."""
    returned = sheet.side.history.state.banking.returned

    def stands(payment: Payment) -> bool:
        return payment.day <= line.day and payment.ref not in returned and payment.command != ReturnPayment.verb

    equal = list(filter(stands, sheet.equal_payments(-line.amount, line.currency)))
    if dues := sheet.dues(line):
        earlier = filter(stands, sheet.side.payments)
        quoted = [payment for payment in earlier if line.quotes.intersection(payment.references)]
        return [payment for payment in equal if any(map(payment.may_pay, dues))] or quoted
    named = sheet.names.named(line)
    return [payment for payment in equal if not named or payment.party in named]


def _still_recorded(sheet: MatchSheet, line: BankLine, payments: list[Payment]) -> str:
    target = payments[0].entry if len(payments) == 1 else "ENTRY"
    cure = (
        f"return-payment --target {target} --at {line.day}"
        if sheet.side.is_upgraded_by(line)
        else f"void --target {target}"
    )
    return f"it may reverse {listed(payments)}, which the book counts as paid; if so, use dfl {cure}"
