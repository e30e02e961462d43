from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from pydantic import Field

from ledger import History
from ledger.keys import Party
from ledger.money import to_decimal
from projections.checklist.listing import active_defaults
from projections.collecting import SumsDue, under_way
from projections.declaration import FUND, DefaultFilters, Money, declare
from projections.notices import KINDS
from projections.notices.issued import notices_issued
from projections.payments.files import payment_files
from projections.views.obligations import status


class PayerFilters(DefaultFilters):
    unpaid: bool = Field(False, description="Only those that are still to pay, or to be paid")


class CollectionProgress(NamedTuple):
    """The sums of one kind, cause and due day, over all parties.

    Columns:
        kind: The kind of obligation, such as guarantee or redistribution.
        due: The day by which they must be paid.
        status: open, overdue if any is late, or settled.
        paid: How many of the parties have nothing left open.
        parties: How many parties pay, or are paid.
        amount: The total of the sums.
        outstanding: The part of that which is still unpaid.
    """

    kind: str
    cause: str
    service: str
    due: date
    status: str
    paid: int
    parties: int
    currency: str
    amount: Money
    outstanding: Money


class PayerLine(NamedTuple):
    """One party's sum in a collection or payout.

    Columns:
        kind: The kind of obligation, such as guarantee or redistribution.
        due: The day by which it must be paid.
        party: Who pays, or is paid.
        amount: The whole sum.
        outstanding: The part of that which is still unpaid.
        status: open, overdue, settled or cancelled.
        instruction: The status of the latest instruction to the bank for this sum. Empty if there is none.
        notice: The status of the latest notice about this sum. Empty if none has been issued.
    """

    kind: str
    cause: str
    service: str
    currency: str
    due: date
    party: str
    amount: Money
    outstanding: Money
    status: str
    instruction: str
    notice: str
    reference: str
    tranche: str


def chosen_sums(history: History, defaulter: Party | None) -> list[SumsDue]:
    state = history.state
    if defaulter is None:
        return under_way(history, active_defaults(state))
    found = under_way(history, [defaulter]) if defaulter in state.defaults else []
    return [each for each in found if each.key.cause == defaulter]


@declare(CollectionProgress, group=FUND, extras=("cause", "amount"), parties=(), ignores=("member",))
def collections(history: History, options: DefaultFilters) -> Iterator[CollectionProgress]:
    """How many have paid each call or payout that is open, or that belongs to a default still in hand."""
    for each in chosen_sums(history, options.defaulter):
        key = each.key
        yield CollectionProgress(
            kind=key.kind.value,
            cause=key.cause,
            service=key.service,
            due=key.due,
            status=each.status(history.state),
            paid=each.paid,
            parties=len(each.parties),
            currency=key.currency,
            amount=to_decimal(each.amount, key.currency),
            outstanding=to_decimal(each.outstanding, key.currency),
        )


@declare(
    PayerLine,
    group=FUND,
    sections=("kind", "cause", "service", "currency", "due"),
    totals=("amount", "outstanding"),
    extras=("tranche",),
)
def payers(history: History, options: PayerFilters) -> Iterator[PayerLine]:
    """Each party in the calls and payouts under way, the unpaid first, with how its instruction and notice stand."""
    lines = PayerLines(history)
    for each in chosen_sums(history, options.defaulter):
        yield from (line for line in lines.of(each) if line.outstanding or not options.unpaid)


class PayerLines:
    def __init__(self, history: History) -> None:
        self._state = history.state
        self._zone = history.rulebook.zone
        files = payment_files(history)
        self._instructions = {order.reference: file.status(order) for file in files for order in file.content.orders}
        self._notices = {
            (notice.event.party, kind): notice
            for notice in notices_issued(history)
            if notice.event.kind in KINDS  # record-notice takes a house's own kinds too
            for kind in KINDS[notice.event.kind].payments
        }

    def of(self, sums: SumsDue) -> Iterator[PayerLine]:
        for owed in sums.obligations:
            notice = self._notices.get((owed.party, owed.kind))
            is_of_it = notice is not None and notice.event.as_of.astimezone(self._zone).date() >= owed.raised
            yield PayerLine(
                kind=owed.kind.value,
                cause=owed.cause,
                service=owed.service,
                currency=owed.currency,
                due=owed.due,
                party=owed.party,
                amount=to_decimal(owed.amount, owed.currency),
                outstanding=to_decimal(owed.outstanding, owed.currency),
                status=status(self._state, owed),
                instruction=self._instructions.get(owed.id, ""),
                notice=notice.status.value if notice and is_of_it else "",
                reference=owed.id,
                tranche=owed.tranche,
            )
