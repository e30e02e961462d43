"""What a person must hear about a payment file, an instruction that ends a second time, and a bank's entry."""

from collections import Counter
from collections.abc import Iterator

from ledger.derived.instructions import open_obligations
from ledger.events.banking import CashMoved, InstructionEnded, PaymentOrder, PaymentsInstructed
from ledger.keys import CurrencyCode, Party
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
    for payout in {order.holder.iban: order for order in event.orders if not order.kind.to_house}.values():
        yield from _doubts_of_account(state, payout)
    for party in dict.fromkeys(order.party for order in event.orders if not order.kind.to_house):
        yield from _doubts_of_payee(state, party)


def _doubts_of_account(state: State, payout: PaymentOrder) -> Iterator[Caution]:
    """A payout comes back mostly because the account is closed, and would then come back again."""
    iban = payout.holder.iban
    earlier = (each for each in state.banking.instructions.values() if not each.order.kind.to_house)
    to_it = [each for each in earlier if each.order.holder.iban == iban]
    if to_it and to_it[-1].fate == "returned":
        message = f"the last payout to {iban} came back on {to_it[-1].ended}; ask {payout.party} if it is still its own"
        yield Caution("payout-came-back", message)


def _doubts_of_payee(state: State, party: Party) -> Iterator[Caution]:
    late: Counter[CurrencyCode] = Counter()
    for owed in open_obligations(state):
        if owed.party == party and owed.kind.to_house and owed.due < state.today:
            late[owed.currency] += owed.outstanding
    if late:
        sums = " and ".join(show(amount, currency) for currency, amount in late.items())
        yield Caution("payee-is-in-arrears", f"{party} is to be paid although it is late with {sums}; consider set-off")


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


def doubts_of_bank_entry(state: State, event: CashMoved) -> Iterator[Caution]:
    if event.purpose in ("charge", "non-default-loss") and event.amount > 0:
        message = (
            f"this {event.purpose} brings {show(event.amount, event.currency)} into the account; "
            "give money that left it as a negative amount"
        )
        yield Caution("cost-is-received", message)
