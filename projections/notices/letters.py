"""What makes a notice a letter: who sends it to whom and when, and how each of its sums is to be paid."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, NamedTuple

from ledger.derived.parties import details_of
from ledger.events.obligations import KINDS
from ledger.keys import Party
from ledger.records.banking import BankAccount
from ledger.records.fund import State
from ledger.records.parties import PartyDetails
from ledger.values import HOUSE


class WayToPay(NamedTuple):
    """`account` is the house's if the member is to transfer the sum, and otherwise the member's. It may be unknown."""

    account: BankAccount | None
    is_debited: bool = False


class Letter(NamedTuple):
    """`ways` are by payment reference, for the sums that are still to be paid."""

    dated: datetime
    sender: PartyDetails
    addressee: PartyDetails
    ways: dict[str, WayToPay]


def letter_to(state: State, member: Party, payments: Iterable[Any]) -> Letter:
    """`state` is that of the letter's date, and `payments` are rows of the view obligations."""
    return Letter(
        dated=state.now.astimezone(state.rulebook.zone),
        sender=details_of(state, HOUSE),
        addressee=details_of(state, member),
        ways={row.reference: _way_to_pay(state, row) for row in payments if row.outstanding},
    )


def _way_to_pay(state: State, row: Any) -> WayToPay:
    own = state.banking.account(row.party, row.currency)
    if not KINDS[row.kind].to_house:
        return WayToPay(own)
    houses = state.banking.account(HOUSE, row.currency)
    # A payment file leaves a defaulter out, but the bank may still carry out a debit that it was given before.
    is_instructed = any(each.order.reference == row.reference for each in state.banking.under_way())
    if houses and own and own.mandate and (is_instructed or not state.in_default(row.party)):
        return WayToPay(own, is_debited=True)
    return WayToPay(houses)
