"""The commands that record the payment of a claim."""

from collections.abc import Iterator

from ledger.commands.base import MemberAmount
from ledger.commands.defaults import PayGuarantee, RecordPayment
from ledger.commands.recoveries import PayRedistribution
from ledger.events import Event
from ledger.events.obligations import KINDS
from ledger.refusals import Refusal
from ledger.rules.bridges import with_bridges_repaid
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import one_of
from ledger.rules.payments import pay
from ledger.state import State


@decides(PayGuarantee)
def _pay_guarantee(state: State, command: PayGuarantee, occasion: Occasion) -> Iterator[Event]:
    return _paid(state, occasion, "guarantee", command)


@decides(PayRedistribution)
def _pay_redistribution(state: State, command: PayRedistribution, occasion: Occasion) -> Iterator[Event]:
    return _paid(state, occasion, "redistribution", command)


@decides(RecordPayment)
def _record_payment(state: State, command: RecordPayment, occasion: Occasion) -> Iterator[Event]:
    claims = [name for name, kind in KINDS.items() if kind.claim]
    if command.kind not in claims:
        message = f"{command.kind} is not paid this way; record-payment takes {one_of(claims)}"
        raise Refusal("kind-is-not-a-claim", message, field="kind")
    return _paid(state, occasion, command.kind, command)


def _paid(state: State, occasion: Occasion, kind: str, command: MemberAmount | RecordPayment) -> Iterator[Event]:
    payment = pay(state, occasion, kind, command.member, command.service or "", command.amount, command.currency)
    return with_bridges_repaid(state, occasion, payment)
