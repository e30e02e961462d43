"""The payment of claims, in either direction."""

from collections.abc import Iterator

from ledger.commands.defaults import PayGuarantee, RecordPayment
from ledger.commands.recoveries import PayRedistribution
from ledger.events import Event
from ledger.events.banking import SuspenseEntered
from ledger.events.obligations import ClaimPaid, ObligationKind
from ledger.keys import CurrencyCode
from ledger.money import show
from ledger.records.fund import State
from ledger.records.obligations import BadDebt, Obligation, outstanding
from ledger.refusals import Refusal
from ledger.revising import FIRST_REVISION
from ledger.rules.again import as_paid, owed_back
from ledger.rules.deciding import Occasion, after, decides
from ledger.rules.last_resort.bridges import with_bridges_repaid
from ledger.rules.lookups import claim_currency, one_of, paid_in, party_named
from ledger.rules.obligations import meet
from ledger.rules.payments.after_all import revived
from ledger.rules.quoting import quoted_first

ClaimPayment = PayGuarantee | PayRedistribution | RecordPayment


@decides(PayGuarantee)
def _pay_guarantee(state: State, command: PayGuarantee, occasion: Occasion) -> Iterator[Event]:
    return _pay_after_all(state, occasion, ObligationKind.GUARANTEE, command)


@decides(PayRedistribution)
def _pay_redistribution(state: State, command: PayRedistribution, occasion: Occasion) -> Iterator[Event]:
    return _pay(state, occasion, ObligationKind.REDISTRIBUTION, command)


@decides(RecordPayment)
def _record_payment(state: State, command: RecordPayment, occasion: Occasion) -> Iterator[Event]:
    claims = [kind for kind in ObligationKind if kind.claim]
    if command.kind not in claims:
        message = f"{command.kind} is not paid this way; record-payment takes {one_of(claims)}"
        raise Refusal("kind-is-not-a-claim", message, field="kind")
    return _pay_after_all(state, occasion, ObligationKind(command.kind), command)


def _pay_after_all(state: State, occasion: Occasion, kind: ObligationKind, command: ClaimPayment) -> Iterator[Event]:
    """What comes in beyond the open debt takes back a write-off."""
    party = command.member
    if party in state.bad_debts:
        service = command.service or ""
        currency = _currency(state, occasion, kind, command)
        debts = (debt for debt in state.owed(party, kind, service=service) if debt.currency == currency)
        excess = paid_in(command.amount, command.currency, currency) - outstanding(debts)
        events = list(revived(state, occasion, party, BadDebt(kind, service, currency, "", excess)))
        yield from events
        state = after(state, events)
    yield from with_bridges_repaid(state, occasion, _pay(state, occasion, kind, command))


def _pay(state: State, occasion: Occasion, kind: ObligationKind, command: ClaimPayment) -> Iterator[Event]:
    party = party_named(state, command.member)
    service = command.service or ""
    currency = _currency(state, occasion, kind, command)
    amount = paid_in(command.amount, command.currency, currency)
    open_claims = [claim for claim in state.owed(party, kind, service=service) if claim.currency == currency]
    open_claims = quoted_first(state, occasion, command.target, open_claims)
    excess = amount - outstanding(open_claims)
    if excess > 0 and command.target and kind.to_house:
        yield SuspenseEntered(item=occasion.ref, currency=currency, amount=excess, party=party)
        amount -= excess
        excess = 0
    if excess > 0 and not occasion.again:
        message = (
            f"{show(amount, currency)} is more than the {show(outstanding(open_claims), currency)} of {kind} "
            f"that is open for {party}" + (f" in {service}" if service else "")
        )
        if kind.to_house and state.revision > FIRST_REVISION:
            message += _way_to_suspense(open_claims)
        clause = open_claims[0].clause if open_claims else ""
        raise Refusal("payment-exceeds-obligation", message, clause=clause, field="amount")
    yield ClaimPaid(kind=kind, party=party, service=service, currency=currency, amount=amount)
    yield from meet(open_claims, amount)
    if excess > 0:
        yield owed_back(state, occasion, party, service, currency, excess, to_house=not kind.to_house)


def _way_to_suspense(open_claims: list[Obligation]) -> str:
    """Unless a payment names its claim, too much is more often a slip of the typist than of the payer."""
    if open_claims:
        return f"; with target {open_claims[0].id} the excess goes to suspense"
    return "; if the money has come in all the same, give hold-in-suspense"


def _currency(state: State, occasion: Occasion, kind: ObligationKind, command: ClaimPayment) -> CurrencyCode:
    recorded = as_paid(occasion)
    given = command.currency or (recorded.claim_currency if recorded else None)
    return claim_currency(state, command.member, kind, command.service, given)
