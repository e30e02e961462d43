from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from pydantic import Field

from ledger import History
from ledger.money import to_decimal
from projections.declaration import FUND, Filters, Money, declare
from projections.payments.files import payment_files


class InstructionFilters(Filters):
    unsettled: bool = Field(False, description="Only those that the bank may still carry out")


class Instructed(NamedTuple):
    """`status` is instructed, settled, rejected, cancelled or returned."""

    file: str
    message: str
    currency: str
    number: int
    party: str
    kind: str
    amount: Money
    day: date
    status: str
    code: str
    reason: str
    service: str
    reference: str
    iban: str
    instruction: str
    entry: int
    ended: date | None


@declare(
    Instructed,
    group=FUND,
    sections=("file", "message", "currency"),
    totals=("amount",),
    extras=("code", "service", "iban", "instruction", "entry", "ended"),
    beneath=("reason",),
)
def instructions(history: History, options: InstructionFilters) -> Iterator[Instructed]:
    """What each payment file told the bank to do, and what became of it. An instruction's id is MESSAGE-NUMBER."""
    for file in payment_files(history):
        for number, order in sorted(enumerate(file.content.orders, 1), key=lambda each: each[1].currency):
            ending = file.endings.get(order.id)
            if ending and options.unsettled:
                continue
            yield Instructed(
                file=file.content.kind,
                message=file.content.message,
                currency=order.currency,
                number=number,
                party=order.party,
                kind=order.kind.value,
                amount=to_decimal(order.amount, order.currency),
                day=order.day,
                status=file.status(order),
                code=ending.event.code if ending else "",
                reason=ending.event.reason if ending else "",
                service=order.service,
                reference=order.reference,
                iban=order.holder.iban,
                instruction=order.id,
                entry=file.entry,
                ended=ending.at.date() if ending else None,
            )
