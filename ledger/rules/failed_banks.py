"""Recoveries from a payment bank that failed to pass members' money on."""

from collections.abc import Iterator

from ledger.commands.other_losses import RecordMissedPayment, RecoverFromBank
from ledger.events import Event
from ledger.events.other_losses import PaymentMissed, RecoveredFromBank
from ledger.events.working import Working
from ledger.money import pro_rata, show
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import in_currency, member_named, net_of_costs, one_of, paid_in, provided
from ledger.rules.obligations import demand
from ledger.state import State

WHAT = "recoveries from a payment bank"


@decides(RecordMissedPayment)
def _missed(state: State, command: RecordMissedPayment, occasion: Occasion) -> Iterator[Event]:
    provided(state, state.rulebook.last_resort.failed_bank, WHAT)
    member_named(state, command.member)
    bank = state.failed_banks.get(command.bank)
    currency = bank.currency if bank else command.currency  # all of one bank's claims are kept in one currency
    amount = in_currency(state, command.amount, command.currency, currency)
    yield PaymentMissed(bank=command.bank, party=command.member, service="", currency=currency, amount=amount)


@decides(RecoverFromBank)
def _recover(state: State, command: RecoverFromBank, occasion: Occasion) -> Iterator[Event]:
    rules = provided(state, state.rulebook.last_resort.failed_bank, WHAT)
    if (bank := state.failed_banks.get(command.bank)) is None:
        message = f"no missed payment is recorded for {command.bank}; banks with some: {one_of(state.failed_banks)}"
        raise Refusal("bank-is-unknown", message, clause=rules.clause, field="bank")
    currency = bank.currency
    amount, costs = net_of_costs(
        paid_in(command.amount, command.currency, currency), command.costs, currency, rules.clause
    )
    weights = {party: missed - bank.returned.get(party, 0) for party, missed in sorted(bank.missed.items())}
    shared = min(amount, sum(weights.values()))
    shares, due = pro_rata(shared, weights), state.business_days_on(rules.due_days)
    yield RecoveredFromBank(bank=bank.name, currency=currency, amount=amount, costs=costs, shares=shares)
    for party, share in shares.items():
        yield demand(
            occasion,
            "redistribution",
            party,
            "",
            currency,
            share,
            due=due,
            clause=rules.clause,
            cause=bank.name,
            against="failed-banks",
        )
    yield Working(
        subject="recovery",
        step=f"failed bank {bank.name}",
        clause=rules.clause,
        currency=currency,
        method="Split by the payments missed that have not yet come back.",
        inputs={"recovered, net of costs": show(amount, currency)},
        amount=shared,
        weights=weights,
        results=shares,
    )
