"""Pairing the bank's lines with the book, from the surest evidence to the weakest. Doubt is left to a person."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from ledger import History, Refusal
from ledger.commands import ReturnPayment
from ledger.instants import BEGINNING, instant
from projections.reconciliation import instructed, paying, recorded, returns, unowed
from projections.reconciliation.payments import Owed, Payment, book_side
from projections.reconciliation.repeats import DistinctBookings, Repeat, distinct_bookings
from projections.reconciliation.statements import BankLine, Booking, MessageKind, Statement
from projections.reconciliation.tie import CashTie, cash_ties
from projections.reconciliation.worksheet import Match, MatchSheet
from projections.views.obligations import Due

DAYS = 4  # between the bank's day and the book's; enough for a long weekend
RETURN_DAYS = 62  # between a payment and its return; a direct debit can be refunded for eight weeks


class Unmatched(NamedTuple):
    line: BankLine
    reason: str


class Unbooked(NamedTuple):
    """A payment that the bank has announced. `due` is the obligation that it quotes."""

    line: BankLine
    status: str
    due: Due | None


@dataclass(frozen=True, slots=True)
class Reconciliation:
    statements: Sequence[Statement]
    matches: list[Match]
    bank_only: list[Unmatched]
    book_only: list[Payment | Owed]
    pending: list[Unbooked]
    repeats: list[Repeat]
    ties: list[CashTie]

    @property
    def journal(self) -> list[dict[str, object]]:
        """A return comes after the payment that it undoes, in whatever order the bank has told them."""
        rows = [match.row for match in self.matches if match.row]
        return sorted(rows, key=lambda row: row["command"] == ReturnPayment.verb)


def reconcile(
    history: History,
    statements: Sequence[Statement],
    days: int = DAYS,
    *,
    assigned: Mapping[str, str] | None = None,
    now: datetime | None = None,
    suspend: bool = False,
) -> Reconciliation:
    """`assigned` gives, by the place of a line, the reference of the obligation that a person says it pays, or
    one of `unowed.PURPOSES`. With `suspend`, money that has come in and fits nothing goes to suspense.

    No row is written for a line later than `now`, which is by default the history's own instant.
    """
    bank = distinct_bookings(statements, days)
    side = book_side(history, _since(history, statements, days))
    sheet = MatchSheet(bank.booked, side, days, now or history.as_of)
    _match(sheet, statements, bank, assigned or {})
    if suspend:
        unowed.suspend_strays(sheet)
    lines = [line for booking in bank.booked for line in booking.lines]
    payments = [each for each in side.payments if each not in sheet.taken and _is_missed(each, statements)]
    owed = [each for each in side.owed.values() if each.left and _was_raised(each.due, statements)]
    return Reconciliation(
        statements,
        matches=[match for line in lines for match in sheet.matches.get(line, ())],
        bank_only=[Unmatched(line, sheet.reasons[line]) for line in lines if line not in sheet.matches],
        book_only=[*payments, *owed],
        pending=_unbooked(sheet, bank.pending),
        repeats=bank.repeats,
        ties=cash_ties(sheet, statements),
    )


def assignments(given: Sequence[str]) -> dict[str, str]:
    """What `reconcile` takes as `assigned`, from pairs written LINE=REFERENCE."""
    assigned: dict[str, str] = {}
    for pair in given:
        line, _, reference = "".join(pair.split()).upper().partition("=")
        if not (line and reference):
            message = f"--assign takes LINE=REFERENCE, such as 2=RF31BBFD011493379647, not {pair!r}"
            raise Refusal("option-is-invalid", message, field="assign")
        if assigned.setdefault(line, reference) != reference:
            message = f"--assign gives line {line} to two obligations; to divide a line, record its parts by hand"
            raise Refusal("option-is-invalid", message, field="assign")
    return assigned


def _match(
    sheet: MatchSheet, statements: Sequence[Statement], bank: DistinctBookings, assigned: Mapping[str, str]
) -> None:
    recorded.pair_imported(sheet)
    recorded.pair_bookings(sheet)
    paying.pay_assigned(sheet, assigned)
    recorded.hold_possible_repeats(sheet, bank.possible_repeats)
    instructed.pay_instructed(sheet)
    returns.record_returns(sheet)
    returns.hold_returns(sheet, bank.pending)
    for line in sheet.untried():
        if line.doubt:
            sheet.hold(line, line.doubt)
    recorded.pair_quoted(sheet, 0)
    recorded.pair_quoted(sheet, sheet.days)
    paying.pair_by_amount(sheet, same_day=True)
    recorded.pair_sums(sheet)
    returns.suspect_returns(sheet)
    recorded.suspect_amendments(sheet, statements)
    paying.pay_quoted(sheet)
    paying.pair_by_amount(sheet, same_day=False)
    paying.pay_by_amount(sheet)
    unowed.pair_trades(sheet)
    paying.explain_the_rest(sheet)
    recorded.pair_decided(sheet)


def _is_missed(payment: Payment, statements: Sequence[Statement]) -> bool:
    """A notification tells only a part of its day, so it cannot miss what an earlier one told."""
    return any(
        each.currency == payment.currency
        and each.first_day <= payment.day <= each.last_day
        and not (payment.fingerprint and each.kind is MessageKind.NOTIFICATION)
        for each in statements
    )


def _was_raised(due: Due, statements: Sequence[Statement]) -> bool:
    return any(each.currency == due.currency and due.raised <= each.last_day for each in statements)


def _since(history: History, statements: Sequence[Statement], days: int) -> datetime:
    """The earliest that a recorded payment can be one of these lines, or be undone by one."""
    returned = any(line.reversal for statement in statements for line in statement.lines)
    first = min(statement.first_day for statement in statements) - timedelta(max(days, RETURN_DAYS * returned))
    return instant(max(first, BEGINNING.date() + timedelta(366)), history.rulebook.zone)


def _unbooked(sheet: MatchSheet, pending: Sequence[Booking]) -> list[Unbooked]:
    return [Unbooked(line, each.status, next(iter(sheet.dues(line)), None)) for each in pending for line in each.lines]
