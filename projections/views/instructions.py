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
    """One payment in a payment file.

    Columns:
        file: The kind of file: payouts or collections.
        message: The id of the file.
        number: The payment's number in the file.
        party: Who is paid, or debited.
        kind: The kind of obligation that it pays.
        amount: The sum instructed.
        day: The day on which the bank is asked to carry it out.
        status: instructed, settled, rejected, cancelled or returned.
        code: The bank's code for a rejection or a return, such as AC04.
        reason: Why it was rejected, cancelled or returned.
        iban: The party's bank account.
        instruction: The instruction's id, by which commands name it.
        entry: The entry that records the file.
        ended: The day on which it was settled, rejected, cancelled or returned.
    """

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
    """What each payment file told the bank to do, and what became of it.

    An instruction's id is MESSAGE-NUMBER.
    """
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
