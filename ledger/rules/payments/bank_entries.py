"""Cash that moves at the bank and is no party's payment: that for a close-out, charges and the like."""

from collections.abc import Iterator

from ledger.commands.banking import (
    PayCloseOut,
    RecordBankEntry,
)
from ledger.events import Event
from ledger.events.banking import CashMoved
from ledger.money import to_minor
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import default_of, needs_revision, paid_in, participant, service_named


@decides(PayCloseOut)
def _pay_close_out(state: State, command: PayCloseOut, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, "the cash for a close-out")
    participant(state, command.member, command.service)
    own = [default for default in state.defaults.values() if default.party == command.member]
    defaulter = (own[-1] if own else default_of(state, command.member)).defaulter  # the bill may outlast the default
    currency = state.currency(command.service)
    amount = _not_nil(paid_in(command.amount, command.currency, currency))
    yield CashMoved(
        purpose="close-out", defaulter=defaulter, service=command.service, currency=currency, amount=-amount
    )


@decides(RecordBankEntry)
def _record_bank_entry(state: State, command: RecordBankEntry, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, "an entry of the bank's")
    if command.service:
        service_named(state, command.service)
    amount = _not_nil(to_minor(command.amount, command.currency))
    yield CashMoved(purpose=command.kind, service=command.service or "", currency=command.currency, amount=amount)


def _not_nil(amount: int) -> int:
    if not amount:
        raise Refusal("field-is-invalid", "amount cannot be 0, which moves no cash", field="amount")
    return amount
