"""Finding the instructions that a payment settles, when it is recorded with its own command."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ledger import commands as c
from ledger.commands import Command
from ledger.derived.instructions import may_be_carried_out
from ledger.events import Event
from ledger.events.banking import PaymentOrder, SuspenseEntered
from ledger.events.contributions import Deposited, Withdrawn
from ledger.events.obligations import ClaimPaid
from ledger.keys import CurrencyCode, Party, ServiceName
from ledger.records.fund import State
from ledger.rules.again import as_settled
from ledger.rules.deciding import Occasion, follows
from ledger.rules.payments.instructions import instruction_ended

_PAYMENTS = {
    *(c.Contribute, c.PayCashCall, c.PayGuarantee, c.RecordPayment),
    *(c.PayRedistribution, c.SettleRelease, c.RepayContribution, c.HoldInSuspense),
}
_INTO_FUND = "in"
_OUT_OF_FUND = "out"


class _Purpose(NamedTuple):
    """What a payment and an instruction must share. `way` is a kind of claim, or into or out of the fund."""

    party: Party
    service: ServiceName
    currency: CurrencyCode
    way: str


@follows
def settled_by_payment(state: State, command: Command, occasion: Occasion, events: Sequence[Event]) -> list[Event]:
    """It settles those that are for just that sum.

    Any other sum may be the party's own transfer, so the bank is still expected to act.
    """
    if not state.banking.instructions or type(command) not in _PAYMENTS:
        return []
    orders = [instruction.order for instruction in state.banking.under_way()]
    recorded = as_settled(occasion)
    settled = [order for order in orders if order.id in recorded] or _fitting(state, command, events, orders)
    return [instruction_ended(order, "settled") for order in settled]


def _fitting(state: State, command: Command, events: Sequence[Event], orders: list[PaymentOrder]) -> list[PaymentOrder]:
    due = [order for order in orders if may_be_carried_out(state, order, state.today)]
    if isinstance(command, c.HoldInSuspense):
        [held] = (event for event in events if isinstance(event, SuspenseEntered))
        own = [o for o in due if o.kind.to_house and (o.party, o.currency) == (held.party, held.currency)]
        return _for_just(own, held.amount)
    if quoted := _quoted(state, command):
        due = [order for order in due if order.reference == quoted]
    fitting = []
    for purpose, amount in _sums(events).items():
        fitting += _for_just([order for order in due if _purpose(order) == purpose], amount)
    return fitting


def _quoted(state: State, command: Command) -> str:
    target = getattr(command, "target", None) or ""
    release = state.releases.get(target) if isinstance(command, c.SettleRelease) else None
    return release.obligation if release else target


def _for_just(orders: list[PaymentOrder], amount: int) -> list[PaymentOrder]:
    if sum(order.amount for order in orders) == amount:
        return orders
    return [order for order in orders if order.amount == amount][:1]


def _purpose(order: PaymentOrder) -> _Purpose:
    direction = _INTO_FUND if order.kind.to_house else _OUT_OF_FUND
    return _Purpose(order.party, order.service, order.currency, order.kind if order.kind.claim else direction)


def _sums(events: Sequence[Event]) -> Counter[_Purpose]:
    """What a payment put in suspense, beyond the claim that it names, is part of the sum paid for that claim."""
    sums: Counter[_Purpose] = Counter()
    excess = sum(event.amount for event in events if isinstance(event, SuspenseEntered))
    for event in events:
        if isinstance(event, ClaimPaid):
            sums[_Purpose(event.party, event.service, event.currency, event.kind)] += event.amount + excess
        elif isinstance(event, Deposited | Withdrawn):
            way = _INTO_FUND if isinstance(event, Deposited) else _OUT_OF_FUND
            sums[_Purpose(event.party, event.service, event.currency, way)] += event.amount
    return sums
