"""A reconciliation as flat rows, for a person or a program."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from ledger import Refusal
from ledger.money import show, to_decimal
from projections.reconciliation.matching import Reconciliation, Unbooked, Unmatched
from projections.reconciliation.payments import OtherPurpose, Owed, Payment
from projections.reconciliation.repeats import Repeat
from projections.reconciliation.statements import REISSUED, BankLine, MessageKind, Statement
from projections.reconciliation.tie import CashDifference, CashTie
from projections.reconciliation.worksheet import Match


class Checked(NamedTuple):
    statement: str
    account: str
    currency: str
    entries: int
    opening: Decimal | None
    net: Decimal
    closing: Decimal | None
    difference: Decimal | None
    ties: bool | None
    remarks: str
    kind: str
    file: str
    faults: str


class Matched(NamedTuple):
    line: str
    day: date
    currency: str
    amount: Decimal
    party: str
    what: str
    by: str
    entry: int | None  # None if it is still to be recorded
    reference: str
    at: datetime | None
    counterparty: str
    text: str
    note: str


class BankOnly(NamedTuple):
    line: str
    day: date
    currency: str
    amount: Decimal
    reason: str
    counterparty: str
    reference: str
    at: datetime | None
    text: str
    ref: str  # under which a person can record it, so that it is known again


class BookOnly(NamedTuple):
    party: str
    what: str
    day: date  # of a payment, or when an obligation is due
    currency: str
    amount: Decimal
    entry: int | None  # None for an obligation
    reference: str


class NotBooked(NamedTuple):
    line: str
    day: date
    currency: str
    amount: Decimal
    status: str
    party: str
    what: str
    counterparty: str
    text: str


class Repeated(NamedTuple):
    line: str
    day: date
    currency: str
    amount: Decimal
    same_as: str


class Balanced(NamedTuple):
    account: str
    currency: str
    day: date
    bank: Decimal
    book: Decimal
    difference: Decimal


class Parting(NamedTuple):
    currency: str
    cause: str
    day: date
    line: str
    entry: int | None
    amount: Decimal


@dataclass(frozen=True, slots=True)
class ReconciliationRows:
    """The fields are the lists of the JSON report."""

    statements: list[Checked]
    matched: list[Matched]
    unmatched_bank: list[BankOnly]
    unmatched_book: list[BookOnly]
    pending: list[NotBooked]
    repeated: list[Repeated]
    cash: list[Balanced]
    differences: list[Parting]


def rows_of(result: Reconciliation) -> ReconciliationRows:
    return ReconciliationRows(
        statements=list(map(_checked, result.statements)),
        matched=list(map(_matched, result.matches)),
        unmatched_bank=list(map(_bank_only, result.bank_only)),
        unmatched_book=list(map(_in_the_book, result.book_only)),
        pending=list(map(_not_booked, result.pending)),
        repeated=list(map(_repeated, result.repeats)),
        cash=list(map(_balanced, result.ties)),
        differences=[_parting(tie.currency, each) for tie in result.ties for each in tie.differences],
    )


def _balanced(tie: CashTie) -> Balanced:
    figures = (to_decimal(amount, tie.currency) for amount in (tie.bank, tie.book, tie.bank - tie.book))
    return Balanced(" and ".join(tie.accounts), tie.currency, tie.day, *figures)


def _parting(currency: str, difference: CashDifference) -> Parting:
    amount = to_decimal(difference.amount, currency)
    return Parting(currency, difference.cause, difference.day, difference.line, difference.entry, amount)


def faults_of(statement: Statement) -> list[str]:
    """Each of the bank's own checks that it fails."""
    return [fault for fault in (_imbalance(statement), *statement.faults, statement.gap) if fault]


def _imbalance(statement: Statement) -> str:
    currency = statement.currency
    if statement.balanced is not False:
        return ""
    if not statement.difference:
        return f"a balance or an entry is not in {currency}"
    moved = show(statement.net + statement.difference, currency)
    return (
        f"the entries net {show(statement.net, currency)} but the balances move by {moved}: "
        f"a difference of {show(statement.difference, currency)}"
    )


def way_on(statement: Statement) -> str:
    """What to do about a statement that does not tie."""
    if statement.gap == REISSUED:
        return "give only the one that the bank issued last"
    if statement.gap:
        return "add the statements between them, or reconcile each by itself"
    if statement.page and not statement.page.only:
        return f"give all its pages together, or ask the bank for the whole {statement.kind}"
    if statement.kind is MessageKind.REPORT:
        return "give all the day's reports together, or ask the bank for the whole report"
    return f"ask the bank for the whole {statement.kind}"


def does_not_tie(statement: Statement) -> Refusal:
    message = f"in {statement.id}, {'; '.join(faults_of(statement))}; {way_on(statement)}"
    return Refusal("statement-does-not-tie", message, source=statement.source)


def _checked(statement: Statement) -> Checked:
    currency = statement.currency
    return Checked(
        statement=statement.id,
        account=statement.account,
        currency=currency,
        entries=statement.entries,
        opening=to_decimal(*statement.opening) if statement.opening else None,
        net=to_decimal(statement.net, currency),
        closing=to_decimal(*statement.closing) if statement.closing else None,
        difference=None if statement.difference is None else to_decimal(statement.difference, currency),
        ties=statement.ties,
        remarks=" ".join(statement.remarks),
        kind=statement.kind.value,
        file=statement.source,
        faults="; ".join(faults_of(statement)),
    )


def _matched(match: Match) -> Matched:
    line = match.line
    to = match.to
    if isinstance(to, OtherPurpose):
        other = BookOnly(to.party, to.what, line.day, line.currency, _amount(line), None, to.reference)
    else:
        other = _in_the_book(to)
    return Matched(
        line=line.place,
        day=line.day,
        currency=line.currency,
        amount=other.amount if other.entry else _amount(line),
        party=other.party,
        what=other.what,
        by=match.by,
        entry=other.entry,
        reference=other.reference,
        at=line.at,
        counterparty=line.counterparty,
        text=_written(line),
        note=match.note,
    )


def _bank_only(unmatched: Unmatched) -> BankOnly:
    line = unmatched.line
    return BankOnly(
        line=line.place,
        day=line.day,
        currency=line.currency,
        amount=_amount(line),
        reason=unmatched.reason,
        counterparty=line.counterparty,
        reference=" ".join(line.references) or line.text,
        at=line.at,
        text=_written(line),
        ref=line.ref,
    )


def _in_the_book(item: Payment | Owed) -> BookOnly:
    if isinstance(item, Payment):
        amount = to_decimal(item.amount, item.currency)
        reference = " ".join(item.references) or item.ref
        return BookOnly(item.party, item.command, item.day, item.currency, amount, item.entry, reference)
    due = item.due
    left = to_decimal(item.left, due.currency)
    return BookOnly(due.party, due.kind, due.due, due.currency, left, None, due.reference)


def _not_booked(unbooked: Unbooked) -> NotBooked:
    line = unbooked.line
    return NotBooked(
        line=line.place,
        day=line.day,
        currency=line.currency,
        amount=_amount(line),
        status=unbooked.status,
        party=unbooked.due.party if unbooked.due else "",
        what=unbooked.due.kind if unbooked.due else "",
        counterparty=line.counterparty,
        text=_written(line),
    )


def _repeated(repeat: Repeat) -> Repeated:
    line = repeat.line
    return Repeated(line.place, line.day, line.currency, _amount(line), repeat.of.place)


def _amount(line: BankLine) -> Decimal:
    return to_decimal(line.amount, line.currency)


def _written(line: BankLine) -> str:
    """All that came with the payment."""
    return " ".join(filter(None, (*line.references, line.text)))
