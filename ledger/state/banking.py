"""Bank accounts, instructions and suspense."""

from datetime import timedelta

from ledger.events.banking import BankAccountSet, InstructionEnded, PaymentsInstructed, SuspenseCleared, SuspenseEntered
from ledger.records.banking import BankAccount, Instruction, SuspenseItem
from ledger.records.fund import State
from ledger.state.evolution import evolves

KEPT = timedelta(days=70)  # an instruction that has ended; a direct debit can be taken back for eight weeks


@evolves(BankAccountSet)
def _account_set(state: State, event: BankAccountSet) -> None:
    account = state.banking.account(event.party, event.currency)
    if account is None or (account.iban, account.bic) != (event.iban, event.bic):
        former = account.iban if account else ""
        account = BankAccount(event.party, event.currency, event.iban, event.bic, state.today, former)
        state.banking.accounts.setdefault(event.party, {})[event.currency] = account
    account.mandate = event.mandate
    account.signed = event.signed
    account.creditor_id = event.creditor_id


@evolves(PaymentsInstructed)
def _instructed(state: State, event: PaymentsInstructed) -> None:
    banking = state.banking
    today = state.today
    for name, instruction in list(banking.instructions.items()):
        if instruction.ended and instruction.ended + KEPT < today:
            del banking.instructions[name]
    for order in event.orders:
        banking.instructions[order.id] = Instruction(order, event.message, today)
    banking.files += 1


@evolves(InstructionEnded)
def _instruction_ended(state: State, event: InstructionEnded) -> None:
    if instruction := state.banking.instructions.get(event.instruction):
        instruction.fate = event.fate
        instruction.ended = state.today
        instruction.code = event.code
        instruction.reason = event.reason


@evolves(SuspenseEntered)
def _entered(state: State, event: SuspenseEntered) -> None:
    new = SuspenseItem(event.item, state.today, event.currency, 0, event.party, event.payer)
    state.banking.suspense.setdefault(event.item, new).amount += event.amount


@evolves(SuspenseCleared)
def _cleared(state: State, event: SuspenseCleared) -> None:
    item = state.banking.suspense[event.item]
    item.amount -= event.amount
    if not item.amount:
        del state.banking.suspense[event.item]
