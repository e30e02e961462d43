"""What a book's latest entries hold, kept from one append to the next so that each need not read them again."""

import re
from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from ledger import commands as c
from ledger.appending.ready import DERIVED, ReadyRow
from ledger.instants import from_micros, micros
from ledger.receipts import Caution
from ledger.refusals import Refusal
from ledger.slips.likeness import NameIndex, is_invisible, unlikeness
from ledger.store import searching, selecting
from ledger.store.database import Mark
from ledger.store.entries import Entry, encode
from ledger.store.log import Log

COMPARED = 50_000  # the last entries, with whose references a new one is compared
NEAR = timedelta(days=4)  # a payment is most often entered twice within a day, or across a weekend
KEPT = timedelta(days=30)  # of payments that are no longer near
FEW = 100  # entries of an append that are noted at once; more are read again if they are ever needed
PAYMENTS = frozenset(
    kind.verb
    for kind in (
        *(c.Contribute, c.DepositAsset, c.FundCapital, c.WithdrawCapital, c.PayGuarantee, c.PayCashCall),
        *(c.RecordPayment, c.PayRedistribution, c.Recover, c.ReceiveInsurance, c.Pledge),
        *(c.RecordNonDefaultLoss, c.RecoverNonDefaultLoss, c.RecordMissedPayment, c.RecoverFromBank),
        *(c.HoldInSuspense, c.PayCloseOut, c.CoverLoss, c.RecordCosts),
    )
)
_RECOVERY = b'{"command":"recover",'
_SERVICE = re.compile(rb',"service":"[^"]*"')
_TARGET = re.compile(rb',"target":"RF[^"]*"')
_CURRENCY = b',"currency":"'


class RecentReferences:
    """The index finds a reference only as it is spelled. This finds one that looks the same."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._known = 0
        self._index = NameIndex()

    def refusals(self, head: Mark, rows: Sequence[ReadyRow]) -> Iterator[tuple[int, Refusal]]:
        if not any(row.named for row in rows):
            return
        self._catch_up(head.number)
        given = NameIndex()
        for row in (row for row in rows if row.named):
            if twin := given.add(row.ref) or self._index.twin_of(row.ref):
                message = (
                    f"the reference {row.ref} differs only in {unlikeness(row.ref, twin)} from {twin}; "
                    "spell it that way to send the same row again, or give another row a reference clearly its own"
                )
                yield row.place, Refusal("reference-is-taken", message, field="ref", source=row.source)
            elif not row.ref.isascii() and is_invisible(row.ref):
                message = "ref holds nothing that can be seen"
                yield row.place, Refusal("field-is-invalid", message, field="ref", source=row.source)

    def may_hold(self, ref: str) -> bool:
        """Whether this reference, or one like it, has been seen. An old or derived one may be held all the same."""
        return self._index.has_like(ref)

    def keep(self, entries: Sequence[Entry]) -> None:
        if self._known == entries[0].number - 1 and len(entries) <= FEW:
            self._known = entries[-1].number
            for entry in entries:
                if not entry.ref.startswith(DERIVED):
                    self._index.add(entry.ref)

    def _catch_up(self, known: int) -> None:
        if known < self._known or len(self._index) > 4 * COMPARED:
            self._known = 0
            self._index = NameIndex()
        if known > self._known:
            after = max(self._known, known - COMPARED)
            for ref in selecting.references(self._log, after=after, known=known, without=DERIVED):
                self._index.add(ref)
            self._known = known


class PaymentSeen(NamedTuple):
    """`currency` is empty where it was left to the service."""

    at: datetime
    entry: int
    currency: bytes


class RecentPayments:
    """The payments in force since some instant, by all that their commands say but the currency."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._known = 0
        self._since: datetime | None = None
        self._seen: dict[bytes, list[PaymentSeen]] = {}

    def warnings(self, head: Mark, rows: Sequence[ReadyRow], voided: set[int]) -> Iterator[Caution]:
        """`rows` are in order of time, and numbered on from `head`. `voided` are the entries that they withdraw."""
        given: dict[bytes, PaymentSeen] = {}
        cleared_at = FEW
        payments = ((n, row) for n, row in enumerate(rows, head.number + 1) if row.verb in PAYMENTS)
        for number, row in payments:
            if not given:
                self._catch_up(head, row.at - NEAR)
            key, currency = _parted(row.content)
            if key in given or key in self._seen:
                near = [*self._near(key, row.at), *([given[key]] if key in given else ())]
                equal = [
                    each
                    for each in near
                    if abs(each.at - row.at) <= NEAR and voided.isdisjoint((each.entry, number))
                    if not (currency and each.currency) or currency == each.currency
                ]
                if equal:
                    yield _second_payment(row, equal[-1].entry, rows, head.number)
            given[key] = PaymentSeen(row.at, number, currency)
            if len(given) >= cleared_at:
                given = {key: each for key, each in given.items() if row.at - each.at <= NEAR}
                cleared_at = FEW + 4 * len(given)

    def keep(self, entries: Sequence[Entry], rows: Sequence[ReadyRow]) -> None:
        if self._known == entries[0].number - 1 and len(entries) <= FEW and not entries[0].correction:
            self._known = entries[-1].number
            for entry, row in zip(entries, rows, strict=True):
                if entry.verb in PAYMENTS:
                    self._note(entry, row.content)

    def _near(self, key: bytes, at: datetime) -> list[PaymentSeen]:
        """The few on either side of an instant."""
        seen = self._seen.get(key, [])
        place = bisect_left(seen, at, key=lambda each: each.at)
        return seen[max(0, place - 3) : place + 3]

    def _catch_up(self, head: Mark, since: datetime) -> None:
        if not (self._since and self._since <= since <= self._since + KEPT and self._is_only_added_to(head)):
            self._since = since
            self._seen = {}
            self._known = searching.before(self._log, micros(since), head.number)
        if self._known < head.number:
            last = from_micros(head.horizon)
            numbers = selecting.taking_effect(
                self._log, PAYMENTS, self._since, last, after=self._known, known=head.number
            )
            for entry in self._log.some(numbers):
                self._note(entry, encode(entry.data["command"]))
            self._known = head.number

    def _is_only_added_to(self, head: Mark) -> bool:
        """Whether no entry has been voided or restated since the last look."""
        if self._known >= head.number:
            return self._known == head.number
        return not selecting.any_replacing(self._log, after=self._known, known=head.number)

    def _note(self, entry: Entry, content: bytes) -> None:
        key, currency = _parted(content)
        insort(self._seen.setdefault(key, []), PaymentSeen(entry.at, entry.number, currency))


def _parted(content: bytes) -> tuple[bytes, bytes]:
    """A stored command without its currency, and that currency. A recovery is the same with or without a service."""
    if content.startswith(_RECOVERY):
        content = _SERVICE.sub(b"", content)
    if b'"RF' in content:  # a payment is the same whether or not it names its obligation
        content = _TARGET.sub(b"", content)
    before, _, rest = content.partition(_CURRENCY)
    return (before + rest[4:], rest[:3]) if rest else (content, b"")


def _second_payment(row: ReadyRow, first: int, rows: Sequence[ReadyRow], known: int) -> Caution:
    which = f"entry {first}" if first <= known else rows[first - known - 1].source or "an earlier row"
    message = (
        f"this {row.verb} is the same as {which}, within {NEAR.days} days of it. "
        "If both are one payment, it is counted twice"
    )
    return Caution("payment-is-repeated", message, row.source)
