"""What becomes of an instruction: it is carried out, rejected or cancelled."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledger import commands as c
from ledger.commands import Command
from ledger.derived.instructions import may_be_carried_out
from ledger.events import Event
from ledger.events.banking import InstructionEnded, InstructionFate, PaymentOrder, SuspenseEntered
from ledger.events.contributions import Deposited, Withdrawn
from ledger.events.obligations import ClaimPaid
from ledger.keys import CurrencyCode, Party, ServiceName
from ledger.records.banking import Instruction
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.again import as_settled
from ledger.rules.deciding import Occasion, decides, follows
from ledger.rules.lookups import needs_revision
from ledger.rules.payments.settling import carried_out

_PAYMENTS = {
    *(c.Contribute, c.PayCashCall, c.PayGuarantee, c.RecordPayment),
    *(c.PayRedistribution, c.SettleRelease, c.RepayContribution, c.HoldInSuspense),
}
_INTO_FUND = "in"
_OUT_OF_FUND = "out"


@decides(c.SettleInstruction)
def _settle(state: State, command: c.SettleInstruction, occasion: Occasion) -> Iterator[Event]:
    """The bank may carry out what the house took for cancelled or rejected, and the book must follow it."""
    instruction = _one(state, command.target)
    if instruction.fate in ("settled", "returned") and not occasion.again:
        raise _has_ended(instruction)
    yield from carried_out(state, occasion, instruction.order)
    yield _ended(instruction.order, "settled")


@decides(c.RejectInstruction)
def _reject(state: State, command: c.RejectInstruction, occasion: Occasion) -> Iterator[Event]:
    """One that counts as settled can still be rejected, since the party's own transfer may have been taken for it."""
    instruction = _one(state, command.target)
    if instruction.fate in ("rejected", "returned") and not occasion.again:
        raise _has_ended(instruction)
    yield _ended(instruction.order, "rejected", command.code or "", command.reason or "")


@decides(c.CancelInstruction)
def _cancel(state: State, command: c.CancelInstruction, occasion: Occasion) -> Iterator[Event]:
    in_file = [each for each in state.banking.instructions.values() if each.message == command.target.upper()]
    named = in_file or [_one(state, command.target)]
    under_way = [instruction for instruction in named if instruction.fate is None]
    if not under_way and not occasion.again:
        raise _has_ended(named[0])
    yield from (_ended(instruction.order, "cancelled", reason=command.reason) for instruction in under_way)


def _one(state: State, target: str) -> Instruction:
    """By its id, or by its obligation's reference if that leaves no doubt."""
    needs_revision(state, 2, "an instruction to the bank")
    name = "".join(target.split()).upper()
    instructions = state.banking.instructions
    found = [instructions[name]] if name in instructions else []
    found = found or [each for each in instructions.values() if each.order.reference == name]
    under_way = [instruction for instruction in found if instruction.fate is None]
    if not found:
        message = f"no instruction of the last months is known as {target}; `dfl instructions` shows them"
        raise Refusal("instruction-is-unknown", message, field="target")
    if len(under_way) > 1:
        message = f"{target} is instructed in parts; give one of {', '.join(each.order.id for each in under_way)}"
        raise Refusal("payment-is-ambiguous", message, field="target")
    return (under_way or found)[-1]


def _has_ended(instruction: Instruction) -> Refusal:
    message = f"{instruction.order.id} was {instruction.fate} on {instruction.ended}"
    return Refusal("instruction-has-ended", message, field="target")


def _ended(order: PaymentOrder, fate: InstructionFate, code: str = "", reason: str = "") -> InstructionEnded:
    return InstructionEnded(
        instruction=order.id,
        party=order.party,
        currency=order.currency,
        amount=order.amount,
        fate=fate,
        code=code,
        reason=reason,
    )


class _Purpose(NamedTuple):
    """What a payment and an instruction must share. `way` is a kind of claim, or into or out of the fund."""

    party: Party
    service: ServiceName
    currency: CurrencyCode
    way: str


@follows
def settled_by_payment(state: State, command: Command, occasion: Occasion, events: Sequence[Event]) -> list[Event]:
    """A payment that is recorded with its own command settles the instructions that are for just that sum.

    Any other sum may be the party's own transfer, so the bank is still expected to act.
    """
    if not state.banking.instructions or type(command) not in _PAYMENTS:
        return []
    orders = [instruction.order for instruction in state.banking.under_way()]
    recorded = as_settled(occasion)
    settled = [order for order in orders if order.id in recorded] or _fitting(state, command, events, orders)
    return [_ended(order, "settled") for order in settled]


def _fitting(state: State, command: Command, events: Sequence[Event], orders: list[PaymentOrder]) -> list[PaymentOrder]:
    due = [order for order in orders if may_be_carried_out(state, order, state.today)]
    if isinstance(command, c.HoldInSuspense):
        [held] = (event for event in events if isinstance(event, SuspenseEntered))
        own = [o for o in due if o.kind.to_house and (o.party, o.currency) == (held.party, held.currency)]
        return _for_just(own, held.amount)
    if quoted := _quoted(state, command):
        due = [order for order in due if order.reference == quoted]
    sums = _sums(events)
    return [o for purpose, n in sums.items() for o in _for_just([o for o in due if _purpose(o) == purpose], n)]


def _quoted(state: State, command: Command) -> str:
    target = getattr(command, "target", None) or ""
    release = state.releases.get(target) if isinstance(command, c.SettleRelease) else None
    return release.obligation if release else target


def _for_just(orders: list[PaymentOrder], amount: int) -> list[PaymentOrder]:
    if sum(order.amount for order in orders) == amount:
        return orders
    return [order for order in orders if order.amount == amount][:1]


def _purpose(order: PaymentOrder) -> _Purpose:
    way = order.kind if order.kind.claim else _INTO_FUND if order.kind.to_house else _OUT_OF_FUND
    return _Purpose(order.party, order.service, order.currency, way)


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
