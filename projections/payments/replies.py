"""The bank's reply to a payment file, as the rows that record its rejections."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from ledger import History, Refusal, Row
from ledger.commands import RejectInstruction
from ledger.events.banking import PaymentOrder
from ledger.instants import When
from ledger.money import show, to_decimal
from projections.payments.files import PaymentFile, payment_files

_REFUSED = {"RJCT", "CANC"}
_PARTLY = "PART"
_ACCEPTED = {"ACCC", "ACCP", "ACFC", "ACIS", "ACPD", "ACSC", "ACSP", "ACTC", "ACWC", "ACWP"}
_UNDECIDED = {"", _PARTLY, "PATC", "PDNG", "RCVD", "RCVC", "RVCM", "RVMC", "RVNA", "RVNC", "RVNM"}
# The bank refuses a second copy with these, and may still carry out the first.
_DUPLICATE = {"AM05", "DUPL", "DU01", "DU02", "DU03", "DU04", "DU05"}
_MEANINGS = {
    "AC01": "wrong account number",
    "AC04": "account closed",
    "AC06": "account blocked",
    "AG01": "not allowed on this account",
    "AM04": "not enough money",
    "FF01": "file not understood",
    "MD01": "no valid mandate",
    "MS02": "refused by the customer",
    "RC01": "wrong BIC",
}
_REASON_LENGTH = 500


class BankVerdict(NamedTuple):
    """An ISO 20022 status, with its reason codes and the bank's own words."""

    status: str = ""
    codes: tuple[str, ...] = ()
    words: str = ""

    def within(self, outer: "BankVerdict") -> "BankVerdict":
        """What is left unsaid of a part is as the bank says of the whole."""
        if self.status and self.status != outer.status:
            return self
        return BankVerdict(outer.status, self.codes or outer.codes, self.words or outer.words)


class TransactionReply(NamedTuple):
    instruction: str
    reference: str
    verdict: BankVerdict
    amount: Decimal | None = None


class BatchReply(NamedTuple):
    id: str
    verdict: BankVerdict
    transactions: tuple[TransactionReply, ...]


class BankReply(NamedTuple):
    """A pain.002. `accounts` are the IBANs that it names."""

    source: str
    message: str
    verdict: BankVerdict
    batches: tuple[BatchReply, ...]
    accounts: frozenset[str] = frozenset()


@dataclass
class RepliesRead:
    """`notes` say how each file fared; `doubts` are refusals that are not recorded, because the bank may still pay."""

    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def read_against(history: History, replies: Sequence[BankReply], at: When | None = None) -> RepliesRead:
    """Refuses them all if one does not fit the book."""
    files = {file.content.message: file for file in payment_files(history)}
    read = RepliesRead()
    for reply in replies:
        try:
            if reply.message.upper() not in files:
                raise _unknown(history, reply)
            _read(read, files[reply.message.upper()], reply, at)
        except Refusal as refusal:
            raise refusal.located(reply.source) from None
    return read


def _unknown(history: History, reply: BankReply) -> Refusal:
    known = {account.iban for own in history.state.banking.accounts.values() for account in own.values()}
    if reply.accounts and reply.accounts.isdisjoint(known):
        message = f"it answers {reply.message}, and this book knows none of its accounts, such as {min(reply.accounts)}"
        return Refusal("file-is-for-another-book", message)
    message = f"it answers {reply.message}, which is no payment file of this book; `dfl instructions` shows those"
    return Refusal("message-is-unknown", message)


def _read(read: RepliesRead, file: PaymentFile, reply: BankReply, at: When | None) -> None:
    verdicts = dict(_verdicts(file, reply))
    refused = [order for order in file.content.orders if verdicts[order.id].status in _REFUSED]
    copies = [order for order in refused if _DUPLICATE.intersection(verdicts[order.id].codes)]
    partly = [reply.verdict.status, *(batch.verdict.status for batch in reply.batches)]
    if _PARTLY in partly and not refused:
        read.doubts.append(f"{reply.source} accepts only part of the file, and does not say which; ask the bank")
    if copies:
        read.doubts.append(
            f"{reply.source} refuses {len(copies):,} as sent before, such as {copies[0].id}. The bank may still carry "
            "out the first copy, so they stay instructed; if it will not, give reject-instruction"
        )
    held = {row.ref for row in read.rows}
    for order in refused:
        row = _rejection(order, verdicts[order.id], reply.source, at)
        if order not in copies and row.ref not in held and file.status(order) not in ("rejected", "returned"):
            read.rows.append(row)
    accepted = sum(verdict.status in _ACCEPTED for verdict in verdicts.values())
    silent = len(verdicts) - accepted - len(refused)
    read.notes.append(
        f"Of {file.content.message}, the bank accepts {accepted:,} and rejects {len(refused):,}"
        + (f", and gives no last word on {silent:,}." if silent else ".")
    )


def _verdicts(file: PaymentFile, reply: BankReply) -> Iterator[tuple[str, BankVerdict]]:
    """By instruction, from the whole file down to each transaction, so that the most exact comes last."""
    batches = file.batches()
    yield from ((order.id, _known(reply.verdict)) for order in file.content.orders)
    for batch in reply.batches:
        verdict = _known(batch.verdict).within(reply.verdict)
        if batch.id.upper() not in batches and not batch.transactions:
            raise _misfit(file, f"has no batch {batch.id}")
        yield from ((order.id, verdict) for order in batches.get(batch.id.upper(), ()))
    orders = {name: order for order in file.content.orders for name in (order.id, order.reference)}
    for batch in reply.batches:
        for each in batch.transactions:
            yield _order(file, orders, each).id, _known(each.verdict).within(batch.verdict.within(reply.verdict))


def _known(verdict: BankVerdict) -> BankVerdict:
    if verdict.status not in {*_REFUSED, *_ACCEPTED, *_UNDECIDED}:
        message = (
            f"the status {verdict.status[:20]!r} is not known; ask the bank, and give reject-instruction if need be"
        )
        raise Refusal("reply-is-invalid", message)
    return verdict


def _order(file: PaymentFile, orders: dict[str, PaymentOrder], reply: TransactionReply) -> PaymentOrder:
    names = [name.upper() for name in (reply.instruction, reply.reference) if name]
    order = next((orders[name] for name in names if name in orders), None)
    if order is None or any(orders.get(name) is not order for name in names):
        raise _misfit(file, f"has no instruction {' for '.join(names) or 'without an id'}")
    if reply.amount not in (None, to_decimal(order.amount, order.currency)):
        raise _misfit(file, f"has {show(order.amount, order.currency)} for {order.id}, and not {reply.amount:,f}")
    return order


def _misfit(file: PaymentFile, what: str) -> Refusal:
    return Refusal("reply-does-not-fit", f"{file.content.message} {what}; ask whether the file was changed on its way")


def _rejection(order: PaymentOrder, verdict: BankVerdict, source: str, at: When | None) -> Row:
    code = next(iter(verdict.codes), "")
    reason = verdict.words[:_REASON_LENGTH] or _MEANINGS.get(code)
    command = RejectInstruction(target=order.id, code=code or None, reason=reason)
    return Row(command, at, f"rejected-{order.id}", source)
