"""Money that went back. Neither a return nor the payment that it undoes reaches the journal."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

from ledger.events.obligations import KINDS
from projections.reconciliation.parties import may_be_one
from projections.reconciliation.payments import Payment
from projections.reconciliation.statements import BankLine, Booking, nearly_equal
from projections.reconciliation.worksheet import MatchSheet, listed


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
        sheet.hold(line, _still_recorded(recorded) if recorded else "it reverses an earlier entry")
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
            sheet.hold(line, _still_recorded(recorded))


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
    equal = [payment for payment in sheet.equal_payments(-line.amount, line.currency) if payment.day <= line.day]
    if dues := sheet.dues(line):
        earlier = (payment for payment in sheet.side.payments if payment.day <= line.day)
        quoted = [payment for payment in earlier if line.quotes.intersection(payment.references)]
        return [payment for payment in equal if any(map(payment.may_pay, dues))] or quoted
    named = sheet.names.named(line)
    return [payment for payment in equal if not named or payment.party in named]


def _still_recorded(payments: list[Payment]) -> str:
    target = payments[0].entry if len(payments) == 1 else "ENTRY"
    return f"it may reverse {listed(payments)}, which the book counts as paid; if so, use dfl void --target {target}"
