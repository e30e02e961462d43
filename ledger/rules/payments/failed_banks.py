"""Recoveries from a payment bank that failed to pass members' money on."""

from collections.abc import Iterator
from typing import NamedTuple

from ledger.commands.other_losses import RecordMissedPayment, RecoverFromBank
from ledger.events import Event
from ledger.events.obligations import ObligationKind
from ledger.events.other_losses import PaymentMissed, RecoveredFromBank
from ledger.events.working import Working
from ledger.keys import ByParty
from ledger.money import pro_rata
from ledger.records.fund import State
from ledger.records.other_losses import FailedBank
from ledger.refusals import Refusal
from ledger.revising import revised
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import in_currency, member_named, net_of_costs, one_of, paid_in, provided
from ledger.rules.obligations import demand
from ledger.workings import figures, methods

WHAT = "recoveries from a payment bank"


@decides(RecordMissedPayment)
def _missed(state: State, command: RecordMissedPayment, occasion: Occasion) -> Iterator[Event]:
    provided(state, state.rulebook.last_resort.failed_bank, WHAT)
    member_named(state, command.member)
    bank = state.failed_banks.get(command.bank)
    currency = bank.currency if bank else command.currency  # all of one bank's claims are kept in one currency
    amount = in_currency(state, command.amount, command.currency, currency)
    yield PaymentMissed(bank=command.bank, party=command.member, service="", currency=currency, amount=amount)


class Weighting(NamedTuple):
    """The weights by which a recovery from a failed bank is shared, and the method that names them."""

    method: str
    weights: ByParty[int]


@revised
def weights_of_recovery(state: State, bank: FailedBank, amount: int) -> Weighting:
    """What each member lacks of its part in all recoveries so far, which go by the payments that were missed.

    One that has had more than its part, because another's payment came to light later, waits and pays nothing back.
    """
    sharing = dict(sorted(bank.missed.items()))
    while True:
        returned = {party: bank.returned.get(party, 0) for party in sharing}
        parts = pro_rata(min(sum(returned.values()) + amount, sum(sharing.values())), sharing)
        lacking = {party: parts.get(party, 0) - returned[party] for party in sharing}
        if min(lacking.values()) >= 0:
            return Weighting(methods.BY_ORIGINAL_PAYMENT, lacking)
        sharing = {party: missed for party, missed in sharing.items() if lacking[party] >= 0}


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
    method, weights = weights_of_recovery(state, bank, amount)
    shares = pro_rata(min(amount, sum(weights.values())), weights)
    due = state.business_days_on(rules.due_days)
    yield RecoveredFromBank(bank=bank.name, currency=currency, amount=amount, costs=costs, shares=shares)
    for party, share in shares.items():
        yield demand(
            occasion,
            ObligationKind.REDISTRIBUTION,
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
        key=method,
        subject="recovery",
        step="failed-bank",
        about=bank.name,
        clause=rules.clause,
        currency=currency,
        inputs=(figures.RECOVERED(amount, currency),),
        amount=sum(shares.values()),
        weights=weights,
        results=shares,
    )
