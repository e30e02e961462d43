"""A payment that the bank takes back. It was held until then, so nothing that was decided meanwhile changes."""

import dataclasses
from collections.abc import Iterable, Iterator
from typing import TypeVar

from msgspec.structs import asdict, replace

from ledger.commands.banking import ApplySuspense, ReturnPayment
from ledger.commands.endings import SetOff
from ledger.commands.recoveries import Recover
from ledger.derived.demands import DEMANDS, is_under_requirement, unasked
from ledger.derived.parties import in_place_of
from ledger.derived.valuation import held
from ledger.events import Event
from ledger.events.banking import CashMoved, InstructionEnded, SuspenseCleared, SuspenseEntered
from ledger.events.collateral import AssetDeposited, AssetRedeemed, AssetReturned
from ledger.events.contributions import Deposited, ReleaseSettled, Withdrawn
from ledger.events.exits import ExitSettled
from ledger.events.last_resort import CashCallPaid
from ledger.events.obligations import ClaimPaid, ObligationKind, ObligationMet, ObligationRaised
from ledger.events.other_losses import NonDefaultLossRecovered, RecoveredFromBank
from ledger.events.recoveries import Recovered
from ledger.events.returns import (
    ClaimPaymentReturned,
    DepositReturned,
    ObligationReopened,
    PaymentReturned,
    ReleaseReopened,
    WithdrawalReturned,
)
from ledger.money import show
from ledger.records.accounts import Account
from ledger.records.banking import EarlierEntry, SuspenseItem
from ledger.records.fund import State
from ledger.records.obligations import Obligation, outstanding, parts
from ledger.records.releases import Release
from ledger.refusals import Refusal
from ledger.rules.again import RESTATEMENT
from ledger.rules.deciding import Occasion, after, decides
from ledger.rules.fund.releases import shrink_releases
from ledger.rules.lookups import needs_revision
from ledger.rules.obligations import cut, demand
from ledger.rules.payments.returned_recoveries import recovery_taken_back
from ledger.values import CONTRIBUTION

R = TypeVar("R", Obligation, Release, SuspenseItem)
RETURN = "returned payment"  # in place of a clause
_CASH = (Deposited, Withdrawn, ClaimPaid, SuspenseEntered, CashMoved, Recovered)
# A set-off has the events of payments, and no cash moves.
_NOT_AT_THE_BANK = (ReturnPayment.verb, SetOff.verb)
# Others' shares rest on these, so only a restatement can undo them, unless they are an estate's own payment.
_SHARED_OUT = (Recovered, RecoveredFromBank, NonDefaultLossRecovered, AssetRedeemed)
_FROM_AN_ESTATE = (Recover.verb, ApplySuspense.verb)


@decides(ReturnPayment)
def _return_payment(state: State, command: ReturnPayment, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, "a returned payment")
    payment = _after_mergers(state, _returnable(state, command, occasion))
    yield PaymentReturned(ref=payment.ref)
    yield from _money_in(state, occasion, payment)
    yield from _money_out(state, payment)
    yield from _claims(state, occasion, payment)
    yield from _suspense(state, payment)
    for event in payment.events:
        if isinstance(event, Recovered):
            yield from recovery_taken_back(state, occasion, payment, event)
        elif isinstance(event, CashMoved):
            yield replace(event, amount=-event.amount)
        elif isinstance(event, InstructionEnded):
            yield replace(event, fate="returned", reason=command.reason)


def _returnable(state: State, command: ReturnPayment, occasion: Occasion) -> EarlierEntry:
    payment = occasion.undoes
    if payment is None:
        message = f"no entry in force by then has the reference or number {command.target}; `dfl log` shows them"
        raise Refusal("entry-is-unknown", message, field="target")
    if day := state.banking.returned.get(payment.ref):
        raise Refusal("payment-is-already-returned", f"{command.target} went back on {day}", field="target")
    if payment.verb not in _FROM_AN_ESTATE and any(isinstance(event, _SHARED_OUT) for event in payment.events):
        message = f"others' figures rest on that {payment.verb}; void it with restate, and what it gave is owed back"
        raise Refusal("payment-cannot-be-returned", message, field="target")
    if not any(map(_moves_cash, payment.events)) or payment.verb in _NOT_AT_THE_BANK:
        message = f"{command.target} ({payment.verb}) is no payment through the bank; void it if it is wrong"
        raise Refusal("payment-cannot-be-returned", message, field="target")
    return payment


def _after_mergers(state: State, payment: EarlierEntry) -> EarlierEntry:
    """The payment as if it had been that of the member that has since taken its party's place."""

    def renamed(event: Event) -> Event:
        party = getattr(event, "party", "")
        return replace(event, party=in_place_of(state, party)) if party else event

    def renamed_all(records: dict[str, R]) -> dict[str, R]:
        return {name: dataclasses.replace(each, party=in_place_of(state, each.party)) for name, each in records.items()}

    return dataclasses.replace(
        payment,
        events=list(map(renamed, payment.events)),
        owed=renamed_all(payment.owed),
        releases=renamed_all(payment.releases),
        suspense=renamed_all(payment.suspense),
    )


def _moves_cash(event: Event) -> bool:
    is_refund = isinstance(event, SuspenseCleared) and event.way == "refunded"
    return isinstance(event, _CASH) or is_refund or _is_other_currency(event)


def _is_other_currency(event: Event) -> bool:
    return isinstance(event, AssetDeposited | AssetReturned) and event.asset == event.asset_currency


def _money_in(state: State, occasion: Occasion, payment: EarlierEntry) -> Iterator[Event]:
    """What leaves each account again, and the calls and demands that it had met."""
    accounts: dict[str, Account] = {}
    deposits: dict[str, list[Deposited]] = {}
    for event in payment.events:
        if isinstance(event, Deposited):
            account = state.account(event.party, event.service, event.tranche)
            accounts[account.key] = account
            deposits.setdefault(account.key, []).append(event)
        elif isinstance(event, AssetDeposited) and _is_other_currency(event):
            yield from _other_currency_in(state, occasion, payment, event)
    for key, account in accounts.items():
        yield from _cash_in(state, occasion, payment, account, deposits[key])


def _cash_in(
    state: State, occasion: Occasion, payment: EarlierEntry, account: Account, deposits: list[Deposited]
) -> Iterator[Event]:
    """Money that a default or a release has since taken from the account is owed as a clawback."""
    party = account.party
    service = account.service
    currency = account.currency
    taken = []
    cash = max(0, account.cash)
    for deposit in deposits:
        if part := min(deposit.amount, cash):
            cash -= part
            taken.append(DepositReturned(**asdict(replace(deposit, amount=part))))
    answered = sum(each.amount for each in taken if each.refill)
    events = [*taken, *_calls_reopened(state, payment, account, answered)]
    yield from events
    yield from _after_the_fall(state, occasion, payment, account, events)
    if spent := sum(each.amount for each in deposits) - sum(each.amount for each in taken):
        kind = ObligationKind.CLAWBACK
        yield ClaimPaymentReturned(kind=kind, party=party, service=service, currency=currency, amount=spent)
        yield demand(
            occasion.within(account.tranche), kind, party, service, currency, spent, due=state.today, clause=RETURN
        )


def _other_currency_in(
    state: State, occasion: Occasion, payment: EarlierEntry, deposit: AssetDeposited
) -> Iterator[Event]:
    account = state.account(deposit.party, deposit.service)
    if (left := account.assets.get(deposit.asset, 0)) < deposit.quantity:
        message = (
            f"{account.party} has only {show(left, deposit.asset)} left of the "
            f"{show(deposit.quantity, deposit.asset)} that it paid; void the payment with restate"
        )
        raise Refusal("payment-cannot-be-returned", message, field="target")
    answered = sum(event.amount for event in payment.events if isinstance(event, ObligationMet))
    events = [AssetReturned(**asdict(deposit)), *_calls_reopened(state, payment, account, answered)]
    yield from events
    yield from _after_the_fall(state, occasion, payment, account, events)


def _calls_reopened(state: State, payment: EarlierEntry, account: Account, amount: int) -> Iterator[Event]:
    for met in _met(payment):
        call = payment.owed[met.id]
        is_its_own = call.kind.to_house and not call.kind.claim and call.tranche == account.tranche
        if is_its_own and call.kind not in DEMANDS and (part := min(amount, met.amount)):
            amount -= part
            yield _reopened(state, call, part)
            if call.kind == ObligationKind.CASH_CALL:
                yield CashCallPaid(
                    defaulter=call.cause, service=call.service, party=call.party, tranche=call.tranche, amount=-part
                )


def _after_the_fall(
    state: State, occasion: Occasion, payment: EarlierEntry, account: Account, events: list[Event]
) -> Iterator[Event]:
    """What the account now lacks is demanded again, and a release can no longer count on the money."""
    if account.tranche != CONTRIBUTION or not events:
        return
    then = after(state, events)
    fallen = then.accounts[account.key]
    yield from shrink_releases(state, account, held(then, fallen))
    lacking = max(0, unasked(then, fallen) - unasked(state, account))
    for earlier, part in parts(_demands_met(state, payment, account), lacking):
        lacking -= part
        yield _reopened(state, earlier, part)
    if lacking and is_under_requirement(state, account):
        kind = ObligationKind.CONTRIBUTION
        yield demand(
            occasion, kind, account.party, account.service, account.currency, lacking, due=state.today, clause=RETURN
        )


def _demands_met(state: State, payment: EarlierEntry, account: Account) -> Iterator[Obligation]:
    """Those that were open before the payment, the quoted one first, each for as much as has been paid of it since."""
    quoted = {met.id for met in _met(payment)}
    own = (each for each in payment.owed.values() if (each.party, each.service) == (account.party, account.service))
    for earlier in sorted(own, key=lambda each: (each.id not in quoted, each.due)):
        if earlier.kind in DEMANDS:
            still = state.obligations.get(account.party, {}).get(earlier.id)
            paid = earlier.outstanding - (still.outstanding if still else 0)
            yield dataclasses.replace(earlier, amount=paid, paid=0)


def _money_out(state: State, payment: EarlierEntry) -> Iterator[Event]:
    """Cash goes back into the account that it came from, and its release is pending again."""
    final = sum(event.cash for event in payment.events if isinstance(event, ExitSettled))
    came_back = False
    for event in payment.events:
        if isinstance(event, Withdrawn):
            came_back = True
            yield WithdrawalReturned(**asdict(event), final=final)
        elif isinstance(event, AssetReturned) and _is_other_currency(event) and not final:
            came_back = True
            yield AssetDeposited(**asdict(event))
    paid = {met.id: met.amount for met in _met(payment)}
    for event in payment.events if came_back else ():
        if isinstance(event, ReleaseSettled) and (release := payment.releases[event.release]).obligation in paid:
            owed = payment.owed[release.obligation]
            yield _reopened(state, owed, paid[owed.id])
            yield ReleaseReopened(
                release=release.ref,
                obligation=owed.id,
                due=owed.due,
                party=release.party,
                service=release.service,
                currency=owed.currency,
                amount=paid[owed.id],
                automatic=release.automatic,
                asset=release.asset,
                quantity=release.quantity,
            )


def _claims(state: State, occasion: Occasion, payment: EarlierEntry) -> Iterator[Event]:
    for paid in (event for event in payment.events if isinstance(event, ClaimPaid)):
        yield ClaimPaymentReturned(**asdict(paid))
        met = [each for each in _met(payment) if each.kind == paid.kind]
        yield from (_reopened(state, payment.owed[each.id], each.amount) for each in met)
        if excess := paid.amount - sum(each.amount for each in met):
            yield from _excess_undone(state, occasion, payment, paid, excess)


def _excess_undone(
    state: State, occasion: Occasion, payment: EarlierEntry, paid: ClaimPaid, excess: int
) -> Iterator[Event]:
    """What was paid beyond the claims was owed back. If it has already been paid back, that is now owed instead."""
    raised = {each.id for each in payment.events if isinstance(each, ObligationRaised) and each.clause == RESTATEMENT}
    owed_back = [each for each in state.obligations.get(paid.party, {}).values() if each.id in raised]
    yield from cut(owed_back, excess)
    if (rest := excess - outstanding(owed_back)) > 0:
        kind = ObligationKind.CLAWBACK if paid.kind.to_house else ObligationKind.REFUND
        yield demand(occasion, kind, paid.party, paid.service, paid.currency, rest, due=state.today, clause=RETURN)


def _suspense(state: State, payment: EarlierEntry) -> Iterator[Event]:
    for event in payment.events:
        if isinstance(event, SuspenseCleared):
            item = payment.suspense[event.item]
            yield SuspenseEntered(
                item=item.name, currency=item.currency, amount=event.amount, party=item.party, payer=item.payer
            )
        elif isinstance(event, SuspenseEntered):
            left = state.banking.suspense.get(event.item)
            if left is None or left.amount < event.amount:
                message = (
                    f"part of the {show(event.amount, event.currency)} that it put in suspense has left suspense; "
                    "first give return-payment or void for the entry that applied or refunded it"
                )
                raise Refusal("payment-cannot-be-returned", message, field="target")
            yield SuspenseCleared(
                item=event.item, currency=event.currency, amount=event.amount, way="returned", party=event.party
            )


def _met(payment: EarlierEntry) -> Iterable[ObligationMet]:
    return (event for event in payment.events if isinstance(event, ObligationMet))


def _reopened(state: State, owed: Obligation, amount: int) -> ObligationReopened:
    """A party was not late while the house held its money. The house stays bound by its own day."""
    return ObligationReopened(
        id=owed.id,
        kind=owed.kind,
        party=owed.party,
        service=owed.service,
        currency=owed.currency,
        amount=amount,
        raised=owed.raised,
        due=max(owed.due, state.today) if owed.kind.to_house else owed.due,
        clause=owed.clause,
        cause=owed.cause,
        tranche=owed.tranche,
        against=owed.against,
        scheduled=owed.scheduled and owed.due > state.today,
    )
