"""Money that fits nothing, until it is applied or refunded."""

from collections.abc import Iterator

from ledger.commands import Command, Contribute, RecordPayment, Recover
from ledger.commands.banking import (
    ApplySuspense,
    HoldInSuspense,
    RefundSuspense,
    SuspenseStep,
)
from ledger.derived.instructions import open_obligations
from ledger.events import Event
from ledger.events.banking import SuspenseCleared, SuspenseEntered
from ledger.events.obligations import KINDS, ObligationKind
from ledger.money import show, to_decimal, to_minor
from ledger.records.banking import SuspenseItem
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.again import as_paid
from ledger.rules.deciding import Occasion, decides, step_of
from ledger.rules.lookups import member_named, needs_revision
from ledger.rules.obligations import demand
from ledger.rules.payments.settling import command_paying

SUSPENSE = "suspense"  # in place of a clause


@decides(HoldInSuspense)
def _hold(state: State, command: HoldInSuspense, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, "suspense")
    if command.member:
        member_named(state, command.member)
    yield SuspenseEntered(
        item=occasion.ref,
        currency=command.currency,
        amount=to_minor(command.amount, command.currency),
        party=command.member or "",
        payer=command.payer or "",
    )


@decides(ApplySuspense)
def _apply(state: State, command: ApplySuspense, occasion: Occasion) -> Iterator[Event]:
    item = _item(state, command)
    amount = _amount(item, command, occasion)
    if len([given for given in (command.obligation, command.member, command.defaulter) if given]) != 1:
        message = "give one of obligation, member with service, and defaulter, to say what the money is for"
        raise Refusal("payment-is-ambiguous", message, field="obligation")
    if command.kind in KINDS and not KINDS[command.kind].to_house:
        message = f"a {command.kind} is paid by the house; to send the money back, give refund-suspense"
        raise Refusal("kind-is-not-a-debt", message, field="kind")
    if command.obligation:
        payment, amount = _paying_obligation(state, command, occasion, item, amount)
    else:
        payment = _paying_in(command, item, amount)
    yield SuspenseCleared(item=item.name, currency=item.currency, amount=amount, way="applied", party=item.party)
    yield from step_of(state, payment, occasion)


def _paying_obligation(
    state: State, command: ApplySuspense, occasion: Occasion, item: SuspenseItem, amount: int
) -> tuple[Command, int]:
    """The payment, and how much of `amount` it takes."""
    owed = next((each for each in open_obligations(state) if each.id == command.obligation), None)
    if owed is None or not owed.kind.to_house:
        message = (
            f"nothing is owed to the house under {command.obligation}; `dfl obligations --unsettled` shows what is"
        )
        raise Refusal("obligation-is-not-open", message, field="obligation")
    if owed.currency != item.currency:
        message = f"{owed.id} is paid in {owed.currency}, and {item.name} is in {item.currency}"
        raise Refusal("currency-does-not-match", message, field="obligation")
    if command.amount and amount > owed.outstanding and not occasion.again:
        message = f"{show(amount, owed.currency)} is more than the {show(owed.outstanding, owed.currency)} that is open"
        raise Refusal("payment-exceeds-obligation", message, clause=owed.clause, field="amount")
    amount = min(amount, owed.outstanding)
    return command_paying(state, owed, amount), amount


def _paying_in(command: ApplySuspense, item: SuspenseItem, amount: int) -> Command:
    given = to_decimal(amount, item.currency)
    if command.defaulter:
        return Recover(member=command.defaulter, service=command.service, amount=given, currency=item.currency)
    if command.member and command.kind:
        party = command.member
        return RecordPayment(
            kind=command.kind, member=party, service=command.service, amount=given, currency=item.currency
        )
    if not (command.member and command.service):
        raise Refusal("payment-is-ambiguous", "give the service that it is a contribution to", field="service")
    return Contribute(member=command.member, service=command.service, amount=given, currency=item.currency)


@decides(RefundSuspense)
def _refund(state: State, command: RefundSuspense, occasion: Occasion) -> Iterator[Event]:
    item = _item(state, command)
    amount = _amount(item, command, occasion)
    currency = item.currency
    if not command.member:
        yield SuspenseCleared(item=item.name, currency=currency, amount=amount, way="refunded", party=item.party)
        return
    party = member_named(state, command.member).name
    due = state.business_days_on(state.rulebook.recovery.due_days)
    yield SuspenseCleared(item=item.name, currency=currency, amount=amount, way="owed", party=party)
    yield demand(occasion, ObligationKind.REFUND, party, "", currency, amount, due=due, clause=SUSPENSE)


def _item(state: State, command: SuspenseStep) -> SuspenseItem:
    needs_revision(state, 2, "suspense")
    if command.target not in state.banking.suspense:
        message = f"nothing is in suspense as {command.target}; `dfl suspense` shows what is"
        raise Refusal("suspense-item-is-unknown", message, field="target")
    return state.banking.suspense[command.target]


def _amount(item: SuspenseItem, command: SuspenseStep, occasion: Occasion) -> int:
    if recorded := as_paid(occasion):
        amount = recorded.out_of_suspense
    else:
        amount = to_minor(command.amount, item.currency) if command.amount else item.amount
    if amount > item.amount:
        message = (
            f"{show(amount, item.currency)} is more than the {show(item.amount, item.currency)} left of {item.name}"
        )
        raise Refusal("amount-exceeds-suspense", message, field="amount")
    return amount
