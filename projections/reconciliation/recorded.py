"""The steps that find a line in the book already, so that no payment is recorded twice."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from ledger.money import show
from projections.reconciliation.payments import Payment
from projections.reconciliation.repeats import PossibleRepeat
from projections.reconciliation.statements import (
    BankLine,
    Booking,
    Flowing,
    MessageKind,
    Statement,
    days_apart,
    nearly_equal,
)
from projections.reconciliation.worksheet import AMOUNT, REFERENCE, MatchSheet, listed, sole_fits

SECOND_PAYMENT = "a second payment of that sum"


def pair_imported(sheet: MatchSheet) -> None:
    """Payments that were imported from these lines, or from another message that told of them."""
    _pair_own(sheet, lambda line: [line.ref], lambda line, payment: payment.ref == line.ref)
    _pair_own(sheet, lambda line: filter(None, [line.fingerprint.uetr_trace]), _has_its_trace)
    _pair_own(sheet, lambda line: {line.fingerprint.content, *line.contents}, _has_its_content)


def _pair_own(
    sheet: MatchSheet, marks_of: Callable[[BankLine], Iterable[str]], is_its_own: Callable[[BankLine, Payment], bool]
) -> None:
    for line in sheet.unmatched():
        free = sheet.free_payments(line, sheet.days, marks_of(line))
        if own := [payment for payment in free if is_its_own(line, payment)]:
            sheet.pair(line, own[:1], REFERENCE, _objection(sheet, line, own[0]) or line.doubt)


def _objection(sheet: MatchSheet, line: BankLine, payment: Payment) -> str:
    """Cash that is no party's may come from anybody, or go to anybody."""
    return sheet.names.objection(line, payment.party) if payment.party else ""


def _has_its_trace(line: BankLine, payment: Payment) -> bool:
    return payment.fingerprint is not None and line.fingerprint.traced_to(payment.fingerprint)


def _has_its_content(line: BankLine, payment: Payment) -> bool:
    stored = payment.fingerprint
    if stored is None or line.fingerprint.traced_apart(stored):
        return False
    return stored.content == line.fingerprint.content or (
        stored.content in line.contents and not line.fingerprint.differs(stored)
    )


def pair_bookings(sheet: MatchSheet) -> None:
    """Payments from an entry that another message divided differently, as a notification does a lump sum."""
    by_mark: dict[str, list[Payment]] = defaultdict(list)
    for payment in sheet.side.payments:
        if payment.fingerprint:
            by_mark[payment.fingerprint.content].append(payment)
            by_mark[payment.fingerprint.booking].append(payment)
    for booking in sheet.bookings:
        whole = booking.whole.fingerprint
        marked = [*(by_mark[whole.booking] if whole.booking else ()), *by_mark[whole.content]]
        own = [payment for payment in dict.fromkeys(marked) if _may_be_from(sheet, booking, payment)]
        lines = [line for line in booking.lines if line not in sheet.matches]
        if own and lines:
            _pair_booking(sheet, lines, own)


def _may_be_from(sheet: MatchSheet, booking: Booking, payment: Payment) -> bool:
    """Some banks give one reference to several members' payments."""
    whole = booking.whole
    if payment in sheet.taken or days_apart(payment.day, whole.day) > sheet.days:
        return False
    if payment.fingerprint and whole.fingerprint.traced_apart(payment.fingerprint):
        return False
    if len(booking.lines) > 1 or whole.batch is not None:
        return True
    parties = {due.party for due in sheet.dues(whole)} | sheet.names.named(whole)
    return not parties or payment.party in parties


def _pair_booking(sheet: MatchSheet, lines: list[BankLine], payments: list[Payment]) -> None:
    first = lines[0]
    if not all(_may_be_dated_as(first, payment) for payment in payments):
        for line in lines:
            sheet.hold(line, f"it has the bank's reference of {listed(payments)}, but another day")
        return
    if len(lines) == 1 and first.amount == sum(payment.amount for payment in payments):
        sheet.pair(first, payments, REFERENCE)
        return
    for line in lines:
        equal = (each for each in payments if each.amount == line.amount and each not in sheet.taken)
        if own := [each for each in equal if all(map(each.may_pay, sheet.dues(line)))]:
            sheet.pair(line, own[:1], REFERENCE)
    if rest := [payment for payment in payments if payment not in sheet.taken]:
        sheet.taken.update(rest)
        recorded = show(abs(sum(payment.amount for payment in rest)), first.currency)
        for line in lines:
            sheet.hold(line, f"{recorded} of its bank entry is recorded already, as {listed(rest)}")


def _may_be_dated_as(line: BankLine, payment: Payment) -> bool:
    """A row that was written for a line has the bank's own day, so on another day it is another payment."""
    stored = payment.fingerprint
    return stored is None or payment.day == line.day or stored.undated or line.fingerprint.undated


def hold_possible_repeats(sheet: MatchSheet, repeats: Sequence[PossibleRepeat]) -> None:
    """Only one side goes on: the fuller, unless the book already has the other."""
    for booking, originals in repeats:
        places = ", ".join(original.whole.place for original in originals)
        others = [line for original in originals for line in original.lines]
        if all(line in sheet.matches for line in others):
            own = (match.to for line in booking.lines for match in sheet.matches.get(line, ()))
            sheet.contested.update(each for each in own if isinstance(each, Payment))
        elif any(line in sheet.matches or line in sheet.reasons for line in booking.lines):
            for line in others:
                sheet.hold(line, f"line {booking.whole.place} may be the same money")
        reason = f"it may be the sum of lines {places}" if len(originals) > 1 else f"it may be line {places} again"
        for line in booking.lines:
            sheet.hold(line, reason)


def candidates(sheet: MatchSheet, line: BankLine, days: int, marks: Iterable[str] | None) -> list[Payment]:
    """The recorded payments that the line may be, for all that its amount, day, names and marks say."""
    return [
        payment
        for payment in sheet.free_payments(line, days, marks)
        if payment not in sheet.doubted
        and _may_be_dated_as(line, payment)
        and not (payment.fingerprint and line.fingerprint.excludes(payment.fingerprint))
        and not _objection(sheet, line, payment)
    ]


def pair_quoted(sheet: MatchSheet, days: int) -> None:
    """A typed payment meets the oldest obligation, so one by the right party counts even if it met another."""
    for line in sheet.untried():
        free = candidates(sheet, line, days, {*line.quotes, *line.references})
        found = [each for each in free if line.quotes.intersection(each.references) or each.ref in line.references]
        if not found and sheet.equal_payments(line.amount, line.currency):
            dues = sheet.dues(line)
            free = candidates(sheet, line, days, {due.party for due in dues})
            found = [each for each in free if any(map(each.may_pay, dues))]
        if not found:
            continue
        payment = found[0]
        if _may_be_an_instalment(sheet, line, payment):
            sheet.hold_as(line, payment, "a further instalment")
        elif line.kind is not MessageKind.STATEMENT and is_marked_apart(line, payment):
            sheet.hold_as(line, payment, SECOND_PAYMENT)
        else:
            sheet.pair(line, [payment], REFERENCE)


def _may_be_an_instalment(sheet: MatchSheet, line: BankLine, payment: Payment) -> bool:
    if payment.day == line.day and payment.fingerprint is None:
        return False
    debts = (sheet.side.alike(due) for due in sheet.dues(line))
    return any(abs(sum(owed.left for owed in alike)) >= abs(line.amount) for alike in debts)


def is_marked_apart(line: BankLine, payment: Payment) -> bool:
    return payment.fingerprint is not None and line.fingerprint.differs(payment.fingerprint)


def pair_sums(sheet: MatchSheet) -> None:
    """A line that is the sum of the payments of its day that no other line has, and is not linked to them."""
    parts: dict[Flowing, list[Payment]] = defaultdict(list)
    for payment in sheet.side.payments:
        if payment not in sheet.taken:
            parts[payment.flowing].append(payment)
    sums = {flowing: _sums_of(payments) for flowing, payments in parts.items()}
    for line in sheet.unmatched():
        if line.reversal or (line.batch is None and line in sheet.reasons):
            continue
        for total, payments in sums.get(line.flowing, ()):
            if len(payments) < 2 or total != line.amount:
                continue
            if line.batch in (0, len(payments)):
                sheet.pair(line, payments, AMOUNT)
                sums[line.flowing] = _sums_of([each for each in parts[line.flowing] if each not in sheet.taken])
                break
            if _parties(sheet, line) <= {each.party for each in payments}:
                sheet.hold(line, f"it may be the sum of {listed(payments)}")


def _sums_of(free: list[Payment]) -> list[tuple[int, list[Payment]]]:
    """Of them all, and of those that were imported."""
    imported = [each for each in free if each.fingerprint]
    return [(sum(each.amount for each in payments), payments) for payments in (free, imported)]


def suspect_amendments(sheet: MatchSheet, statements: Sequence[Statement]) -> None:
    """Lines that may be an imported payment, which the bank tells again with another amount or day."""
    imported: dict[str, list[Payment]] = defaultdict(list)
    for payment in sheet.side.payments:
        if payment.fingerprint and payment not in sheet.taken:
            imported[payment.party].append(payment)
    told_in = {line: statement for statement in statements for line in statement.lines}
    for line in sheet.untried():
        own = (payment for party in sorted(_parties(sheet, line)) for payment in imported[party])
        near = (payment for payment in own if days_apart(payment.day, line.day) <= sheet.days)
        if found := [payment for payment in near if _may_amend(line, told_in[line], payment)]:
            sheet.suspicions.setdefault(line, f"it may be {listed(found)} again, with another amount or day")


def _may_amend(line: BankLine, statement: Statement, payment: Payment) -> bool:
    """Either it has the payment's reference at the bank, or it is much like a payment that its statement lacks."""
    stored = payment.fingerprint
    if stored is None or line.fingerprint.excludes(stored) or line.currency != payment.currency:
        return False
    if line.amount * payment.amount <= 0 or (line.amount == payment.amount and line.day == payment.day):
        return False
    reference = line.entry_reference
    if reference and line.day == payment.day and reference.mark(payment.amount, payment.currency) == stored.booking:
        return True
    return statement.would_show(payment.day, payment.currency) and nearly_equal(line.amount, payment.amount)


def pair_decided(sheet: MatchSheet) -> None:
    """A line that names two members, where a person has since typed it in for one of them."""
    fitting = {}
    for line in sheet.unmatched():
        if line.reversal or line.batch is not None or not sheet.equal_payments(line.amount, line.currency):
            continue
        parties = _parties(sheet, line)
        if any(sheet.names.objection(line, party) for party in parties) or len(parties) > 1 or line.doubt:
            free = sheet.free_payments(line, sheet.days, parties)
            fitting[line] = [payment for payment in free if payment.fingerprint is None and payment.party in parties]
    for line, payment in sole_fits(fitting).items():
        assert isinstance(payment, Payment)
        sheet.pair(line, [payment], AMOUNT, sheet.reasons.get(line, ""))


def _parties(sheet: MatchSheet, line: BankLine) -> set[str]:
    return sheet.names.named(line) | {due.party for due in sheet.dues(line)}
