"""What the house's general ledger has not been sent yet: new postings, and reversals of those that were corrected.

Added up by account code, all batches come to the book's balances as of the last one.
"""

from collections.abc import Iterator
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from ledger import Entry, History, Refusal
from ledger.calendar import DAY
from ledger.events.closing import PeriodClosed
from ledger.events.general_ledger import LedgerExported
from ledger.postings import Posting
from projections.account_codes import AccountCodes
from projections.general_ledger import GeneralLedger, Voucher, VoucherLine
from projections.recorded import in_force_at_any_time

NAMED = 10  # of the accounts that have no code


class VoucherKind(StrEnum):
    """Why a voucher is in a batch."""

    NEW = "new"
    LATE = "late"  # it takes effect within what an earlier batch covered
    REVERSAL = "reversal"
    RECLASSIFICATION = "reclassification"


class SentBatch(NamedTuple):
    """An export that the book has on record."""

    entry: Entry
    export: LedgerExported


def sent_batches(history: History) -> list[SentBatch]:
    """Those that have not been voided, in the order made."""
    found = [SentBatch(entry, event) for entry, event in in_force_at_any_time(history, LedgerExported)]
    return sorted(found, key=lambda batch: batch.entry.slot)


def last_batch(history: History) -> LedgerExported | None:
    """Each batch holds only its difference from the one before, so none may be missing."""
    last: LedgerExported | None = None
    for entry, export in sent_batches(history):
        if export.follows != (last.batch if last else None) or export.known >= entry.slot:
            message = (
                f"batch {export.batch} does not go on from the one before it, so postings would be lost or doubled; "
                f"void entry {entry.slot} and every later export"
            )
            raise Refusal("exports-are-out-of-step", message)
        last = export
    return last


def next_batch_number(history: History) -> int:
    """That of a voided batch is not used again, since its file may still exist."""
    entries = history.recorded(holding=[f'"{LedgerExported.topic}"'.encode()])
    return 1 + max((e.batch for entry in entries for e in entry.events if isinstance(e, LedgerExported)), default=0)


def as_exported(history: History, export: LedgerExported) -> History:
    return history.as_known(entry=export.known).at(export.through)


def batch_again(history: History, number: int) -> tuple[History, list[Voucher]]:
    """The book as a recorded batch found it, and the batch's vouchers."""
    batches = {export.batch: export for _, export in sent_batches(history)}
    export = batches.get(number)
    if export is None or (export.follows and export.follows not in batches):
        message = f"there is no batch {number}, or it or the one before it is voided; ledger-exports lists them"
        raise Refusal("batch-is-unknown", message, field="batch")
    earlier = as_exported(history, batches[export.follows]) if export.follows else None
    then = as_exported(history, export)
    return then, changes_since(earlier, then)


def changes_since(earlier: History | None, history: History) -> list[Voucher]:
    """The vouchers that take a general ledger from what `earlier` shows to what `history` does."""
    if earlier and history.as_of < earlier.as_of:
        covered = earlier.as_of.astimezone(history.rulebook.zone)
        message = f"the last export already runs to {covered:%Y-%m-%d %H:%M:%S}; ask as of then or later"
        raise Refusal("option-is-invalid", message, field="as_of")
    ledger = GeneralLedger(history)
    if earlier is None:
        vouchers = [voucher._replace(kind=VoucherKind.NEW) for voucher in ledger]
    else:
        vouchers = list(_Difference(GeneralLedger(earlier), ledger))
    _check_codes(ledger.codes, vouchers)
    return vouchers


class _Difference:
    def __init__(self, sent: GeneralLedger, ledger: GeneralLedger) -> None:
        self._sent = sent
        self._ledger = ledger
        self._replacements = ledger.history.replacements()
        self._closes = [(entry.slot, e.until) for entry, e in in_force_at_any_time(ledger.history, PeriodClosed)]

    def __iter__(self) -> Iterator[Voucher]:
        earlier = self._sent.history
        withdrawn = {voucher.ref: voucher for voucher in self._sent if voucher.entry in self._replacements}
        late: list[Voucher] = []
        new: list[Voucher] = []
        for voucher in self._ledger:
            if voucher.at > earlier.as_of:
                new.append(voucher._replace(kind=VoucherKind.NEW))
            elif voucher.ref in withdrawn and _postings(withdrawn[voucher.ref]) == _postings(voucher):
                del withdrawn[voucher.ref]  # restated, but not in what it posts
            elif voucher.entry > earlier.entry:
                late.append(voucher._replace(kind=VoucherKind.LATE, day=self._open_day(voucher.day, voucher.entry)))
        yield from self._reclassification()
        yield from map(self._reversal, withdrawn.values())
        yield from late
        yield from new

    def _open_day(self, day: date, recorded_as: int) -> date:
        """The house's own ledger does not reopen with the book, so a period that was once closed takes nothing."""
        return max([day, *(until + DAY for entry, until in self._closes if entry < recorded_as)])

    def _reversal(self, voucher: Voucher) -> Voucher:
        """It has today's codes, to which the reclassification has moved every balance."""
        last = voucher.entry
        while last in self._replacements:
            last = self._replacements[last]
        lines = [_line(line.event, _opposite(line.posting), self._ledger.codes) for line in voucher.lines]
        return voucher._replace(kind=VoucherKind.REVERSAL, day=self._open_day(voucher.day, last), lines=lines)

    def _reclassification(self) -> Iterator[Voucher]:
        """Moves the balance of each account whose code has changed. One that had none was not sent under any."""
        history = self._ledger.history
        lines = []
        for balance in (posting for posting in self._sent.closing if posting.amount):
            before = _line("", _opposite(balance), self._sent.codes)
            after = _line("", balance, self._ledger.codes)
            if before.code and before.code != after.code:
                lines += [before, after]
        if lines:
            at = history.as_of.astimezone(history.rulebook.zone)
            day = self._open_day(at.date(), history.entry + 1)
            yield Voucher(history.entry, at, day, "map-account", "", "", lines, VoucherKind.RECLASSIFICATION)


def _postings(voucher: Voucher) -> list[Posting]:
    return sorted(line.posting for line in voucher.lines)


def _opposite(posting: Posting) -> Posting:
    return posting._replace(amount=-posting.amount)


def _line(event: str, posting: Posting, codes: AccountCodes) -> VoucherLine:
    return VoucherLine(event, posting, codes.of(posting.account, posting.currency))


def _check_codes(codes: AccountCodes, vouchers: list[Voucher]) -> None:
    """A house that uses codes could not load a line without one."""
    lines = (line for voucher in vouchers for line in voucher.lines)
    lacking = sorted({":".join(line.posting.account) for line in lines if not line.code})
    if codes.mappings and lacking:
        more = f" and {len(lacking) - NAMED:,} more" if len(lacking) > NAMED else ""
        message = f"there is no code for {', '.join(lacking[:NAMED])}{more}; give each one with map-account"
        raise Refusal("account-has-no-code", message)
