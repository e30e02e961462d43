"""Closed periods, and what has gone to the house's general ledger under which codes."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from ledger import Entry, History
from ledger.calendar import DAY
from ledger.commands import ClosePeriod, ReopenPeriod
from ledger.money import to_decimal
from ledger.postings.chart import party_of
from projections.account_codes import AccountPattern, account_codes_of
from projections.declaration import AUDIT, Filters, Money, Note, declare
from projections.general_ledger import GeneralLedger
from projections.ledger_changes import sent_batches

_ANY_PARTY = ("member", "service")


class AccountingPeriod(NamedTuple):
    """One closing of a period.

    Columns:
        first_day: The period's first day. Empty for the first period, which runs from the book's beginning.
        last_day: The last day that was closed.
        status: closed or reopened.
        closed: When the closing was recorded.
        closed_by: Who closed it, and who approved that.
        entry: The entry that closed it.
        reopened: When it was reopened, if it has been.
        reopened_by: Who reopened it, and who approved that.
        reopening: The entry that reopened it.
        reason: The reason given for the reopening, or else for the closing.
    """

    first_day: date | None
    last_day: date
    status: str
    closed: datetime
    closed_by: str
    entry: int
    reopened: datetime | None = None
    reopened_by: str = ""
    reopening: int | None = None
    reason: str = ""


@declare(
    AccountingPeriod,
    group=AUDIT,
    extras=("reopening", "reopened", "closed", "reopened_by"),
    beneath=("reason",),
    parties=(),
    ignores=_ANY_PARTY,
)
def closed_periods(history: History, options: Filters) -> Iterator[AccountingPeriod]:
    """Each period that has been closed, by whom, and any reopening with its reason."""
    periods: list[AccountingPeriod] = []
    zone = history.rulebook.zone
    for entry in history.entries(holding=[b'"period-closed"', b'"period-reopened"']):
        closed = [period.last_day for period in periods if period.status == "closed"]
        at = entry.recorded.astimezone(zone)
        match entry.command:
            case ClosePeriod(until=until, reason=reason):
                first = closed[-1] + DAY if closed else None
                periods.append(
                    AccountingPeriod(first, until, "closed", at, _by(entry), entry.slot, reason=reason or "")
                )
            case ReopenPeriod() as reopening:
                reopened = set(closed) - set(reopening.leaves_closed(closed))
                for index, period in enumerate(periods):
                    if period.status == "closed" and period.last_day in reopened:
                        periods[index] = period._replace(
                            status="reopened",
                            reopened=at,
                            reopened_by=_by(entry),
                            reopening=entry.slot,
                            reason=reopening.reason,
                        )
    yield from periods


def _by(entry: Entry) -> str:
    return f"{entry.actor}, approved by {entry.approver}" if entry.approver else entry.actor


class ExportedBatch(NamedTuple):
    """One batch of postings for the house's own ledger.

    Columns:
        batch: The batch's number.
        through: The last instant whose postings it covers.
        known_entry: The last entry that was known when it was made.
        exported: When it was recorded.
        exported_by: Who exported it, and who approved that.
        entry: The entry that records the batch.
    """

    batch: int
    through: datetime
    known_entry: int
    exported: datetime
    exported_by: str
    entry: int


@declare(ExportedBatch, group=AUDIT, extras=("exported",), parties=(), ignores=_ANY_PARTY)
def ledger_exports(history: History, options: Filters) -> Iterator[ExportedBatch]:
    """The batches of changes that have been exported to the house's own general ledger."""
    zone = history.rulebook.zone
    for entry, export in sent_batches(history):
        if entry.at <= history.as_of:
            exported = entry.recorded.astimezone(zone)
            yield ExportedBatch(
                export.batch, export.through.astimezone(zone), export.known, exported, _by(entry), entry.slot
            )


class CodedBalance(NamedTuple):
    """The balance of one general-ledger account in one currency.

    Columns:
        code: The house's own code for the account. Empty if it has none.
        account: The account's name in the book.
        debit: The balance, if it is a debit.
        credit: The balance, if it is a credit.
        mapping: The name that was given to map-account, and under which the account gets its code.
    """

    code: str
    account: str
    currency: str
    debit: Money
    credit: Money
    mapping: str


@declare(
    CodedBalance,
    group=AUDIT,
    sections=("currency", "code"),
    totals=("debit", "credit"),
    extras=("mapping",),
    parties=(),
)
def account_codes(history: History, options: Filters) -> Iterator[CodedBalance | Note]:
    """The trial balance under the house's own account codes, with the accounts that still lack one."""
    codes = account_codes_of(history)
    balances = GeneralLedger(history).balances()
    used = {codes.pattern_of(account, currency) for account, currency, _ in balances}
    for account, currency, amount in sorted(balances, key=lambda each: (each.currency, codes.of(*each[:2]))):
        if options.member in (None, party_of(account)) and options.service in (None, *account[2:]):
            pattern = codes.pattern_of(account, currency)
            debit, credit = (to_decimal(max(0, side), currency) for side in (amount, -amount))
            mapping = _spelled(pattern) if pattern else ""
            yield CodedBalance(codes.of(account, currency), ":".join(account), currency, debit, credit, mapping)
    if None in used:
        yield Note("Some accounts have no code; give them one with map-account.")
    if idle := [f"{_spelled(pattern)} ({code})" for pattern, code in codes.mappings.items() if pattern not in used]:
        yield Note(f"No account has come under these mappings yet: {', '.join(idle)}.")


def _spelled(pattern: AccountPattern) -> str:
    return ":".join(pattern.parts) + (f" in {pattern.currency}" if pattern.currency else "")
