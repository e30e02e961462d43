"""What a person must hear about a payment file, and about an instruction that ends a second time."""

from collections.abc import Iterator

from ledger.events.banking import InstructionEnded, PaymentsInstructed
from ledger.money import show
from ledger.receipts import Caution
from ledger.rules.payments.hindrances import explained, reason_for
from ledger.state import State


def doubts_of_file(state: State, event: PaymentsInstructed) -> Iterator[Caution]:
    for each in event.left_out:
        yield Caution(each.why.value, explained(state, each))
    for each in event.overruled:
        message = (
            f"{show(each.amount, each.currency)} for {each.party} is instructed although {reason_for(state, each)}"
        )
        yield Caution(each.why.value, message)


def doubts_of_ending(state: State, event: InstructionEnded) -> Iterator[Caution]:
    instruction = state.banking.instructions.get(event.instruction)
    if instruction is None or instruction.fate is None or event.fate == "returned":
        return
    was = f"{event.instruction}, for {event.party}, was {instruction.fate} on {instruction.ended}"
    if instruction.fate == "settled":
        message = f"{was}. Unless the party made that payment itself, void it or give return-payment"
        yield Caution("instruction-had-ended", message)
    elif event.fate == "settled":
        yield Caution("instruction-had-ended", f"{was}. If it was instructed anew, recall that at the bank")
