"""The column of the roll-forward in which a movement belongs."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from ledger.events import Event
from ledger.events.collateral import AssetDeposited, AssetRedeemed, AssetReturned, AssetSold
from ledger.events.contributions import Deposited, Withdrawn
from ledger.events.opening import AssetBroughtForward, BalanceBroughtForward
from ledger.events.returns import DepositReturned, WithdrawalReturned
from ledger.postings import Posting
from ledger.postings.chart import Name, clearing, party_of
from ledger.records.accounts import Account


class MovementKind(StrEnum):
    """The columns, in their order."""

    BROUGHT_FORWARD = "brought_forward"
    PAID_IN = "paid_in"
    PAID_OUT = "paid_out"
    RETURNED_PAYMENTS = "returned_payments"
    ASSETS_IN = "assets_in"
    ASSETS_OUT = "assets_out"
    DEFAULT_LOSSES = "default_losses"
    OTHER_LOSSES = "other_losses"
    SET_OFF = "set_off"
    TRANSFERS = "transfers"
    OTHER = "other"
    REVALUATION = "revaluation"


class Posted(NamedTuple):
    event: Event
    postings: Sequence[Posting]


_CASH = ("assets", "cash")
_CLAIMS = ("assets", "claims")
# All of these are posted against cash or custody, so only the event tells them apart.
_BY_EVENT = {
    BalanceBroughtForward.topic: MovementKind.BROUGHT_FORWARD,
    AssetBroughtForward.topic: MovementKind.BROUGHT_FORWARD,
    Deposited.topic: MovementKind.PAID_IN,
    Withdrawn.topic: MovementKind.PAID_OUT,
    DepositReturned.topic: MovementKind.RETURNED_PAYMENTS,
    WithdrawalReturned.topic: MovementKind.RETURNED_PAYMENTS,
    AssetDeposited.topic: MovementKind.ASSETS_IN,
    AssetRedeemed.topic: MovementKind.ASSETS_IN,
    AssetReturned.topic: MovementKind.ASSETS_OUT,
    AssetSold.topic: MovementKind.REVALUATION,  # the account gains the haircut
}
# By how the name of an account on the other side begins. The first that is found decides.
_BY_OTHER_SIDE = {
    clearing("close-out"): MovementKind.DEFAULT_LOSSES,
    clearing("non-default-losses"): MovementKind.OTHER_LOSSES,
    _CLAIMS: MovementKind.SET_OFF,
}


def kind_of_movement(event: Event, postings: Sequence[Posting], *, is_between_accounts: bool) -> MovementKind:
    if kind := _BY_EVENT.get(event.topic):
        return kind
    for beginning, kind in _BY_OTHER_SIDE.items():
        if _under(beginning, postings):
            return kind
    return MovementKind.TRANSFERS if is_between_accounts else MovementKind.OTHER


def without_cash(kind: MovementKind, account: Account, entry: Sequence[Posted]) -> MovementKind:
    """A payment in or out is none if the same entry pays it the other way, so that the bank sees nothing."""
    if kind not in (MovementKind.PAID_IN, MovementKind.PAID_OUT) or len(entry) == 1:
        return kind
    postings = [posting for each in entry for posting in each.postings if posting.currency == account.currency]
    if sum(posting.amount for posting in _under(_CASH, postings)):
        return kind
    if {Deposited, Withdrawn} <= {type(each.event) for each in entry}:
        return MovementKind.TRANSFERS
    is_set_off = any(party_of(posting.account) == account.party for posting in _under(_CLAIMS, postings))
    return MovementKind.SET_OFF if is_set_off else kind


def _under(beginning: Name, postings: Sequence[Posting]) -> list[Posting]:
    return [posting for posting in postings if posting.account[: len(beginning)] == beginning]
