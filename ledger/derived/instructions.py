"""How much of what is owed the bank has already been told to pay or collect."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from ledger.derived.deadlines import current_obligations
from ledger.events.banking import PaymentOrder
from ledger.keys import CurrencyCode, Party
from ledger.records.fund import State
from ledger.records.obligations import Obligation, Part


class PaymentRoute(NamedTuple):
    """Money that goes one way, between the house and one party."""

    party: Party
    currency: CurrencyCode
    to_house: bool


class Coverage(NamedTuple):
    """What no instruction covers of each obligation; and by instruction, what it is for beyond all that is owed."""

    uninstructed: list[Part]
    beyond: dict[str, int]


def route_of(sum_due: Obligation | PaymentOrder) -> PaymentRoute:
    return PaymentRoute(sum_due.party, sum_due.currency, sum_due.kind.to_house)


def open_obligations(state: State) -> list[Obligation]:
    """By party, the earliest due first."""
    return sorted((each for each in current_obligations(state) if each.outstanding), key=lambda o: (o.party, o.due))


def coverage(state: State) -> Coverage:
    """An instruction counts against its own obligation, and then against any other on the same route.

    A void or a revised loss may end an obligation and raise the same debt under another reference, while the bank
    still has the first instruction.
    """
    owed = open_obligations(state)
    left = {obligation.id: obligation.outstanding for obligation in owed}
    on_route: dict[PaymentRoute, list[Obligation]] = defaultdict(list)
    for obligation in owed:
        on_route[route_of(obligation)].append(obligation)
    orders = [instruction.order for instruction in state.banking.under_way()]
    spare = {order.id: order.amount for order in orders}

    def cover(order: PaymentOrder, reference: str) -> None:
        if part := min(spare[order.id], left.get(reference, 0)):
            spare[order.id] -= part
            left[reference] -= part

    for order in orders:
        cover(order, order.reference)
    for order in orders:
        for obligation in likest_first(order, on_route[route_of(order)]):
            cover(order, obligation.id)
    return Coverage(
        uninstructed=[Part(obligation, left[obligation.id]) for obligation in owed if left[obligation.id]],
        beyond={name: amount for name, amount in spare.items() if amount},
    )


def likest_first(order: PaymentOrder, owed: list[Obligation]) -> list[Obligation]:
    return sorted(owed, key=lambda o: (o.id != order.reference, o.service != order.service, o.kind != order.kind))


def may_be_carried_out(state: State, order: PaymentOrder, day: date) -> bool:
    """No bank debits early, so money that comes before the day is the party's own transfer."""
    return not order.kind.to_house or state.rulebook.business_days.on_or_after(day) >= order.day
