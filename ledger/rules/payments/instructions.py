"""What becomes of an instruction: it is carried out, rejected or cancelled."""

from collections.abc import Iterator

from ledger import commands as c
from ledger.events import Event
from ledger.events.banking import InstructionEnded, InstructionFate, PaymentOrder
from ledger.records.banking import Instruction
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import needs_revision
from ledger.rules.payments.settling import carried_out


@decides(c.SettleInstruction)
def _settle(state: State, command: c.SettleInstruction, occasion: Occasion) -> Iterator[Event]:
    """The bank may carry out what the house took for cancelled or rejected, and the book must follow it."""
    instruction = _one(state, command.target)
    if instruction.fate in ("settled", "returned") and not occasion.again:
        raise _has_ended(instruction)
    yield from carried_out(state, occasion, instruction.order)
    yield instruction_ended(instruction.order, "settled")


@decides(c.RejectInstruction)
def _reject(state: State, command: c.RejectInstruction, occasion: Occasion) -> Iterator[Event]:
    """One that counts as settled can still be rejected, since the party's own transfer may have been taken for it."""
    instruction = _one(state, command.target)
    if instruction.fate in ("rejected", "returned") and not occasion.again:
        raise _has_ended(instruction)
    yield instruction_ended(instruction.order, "rejected", command.code or "", command.reason or "")


@decides(c.CancelInstruction)
def _cancel(state: State, command: c.CancelInstruction, occasion: Occasion) -> Iterator[Event]:
    in_file = [each for each in state.banking.instructions.values() if each.message == command.target.upper()]
    named = in_file or [_one(state, command.target)]
    under_way = [instruction for instruction in named if instruction.fate is None]
    if not under_way and not occasion.again:
        raise _has_ended(named[0])
    yield from (instruction_ended(instruction.order, "cancelled", reason=command.reason) for instruction in under_way)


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


def instruction_ended(order: PaymentOrder, fate: InstructionFate, code: str = "", reason: str = "") -> InstructionEnded:
    return InstructionEnded(
        instruction=order.id,
        party=order.party,
        currency=order.currency,
        amount=order.amount,
        fate=fate,
        code=code,
        reason=reason,
    )
