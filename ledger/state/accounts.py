"""One party's money in one service and tranche."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING

from ledger.events.collateral import AssetDeposited, AssetRedeemed, AssetReturned, AssetSold
from ledger.events.contributions import Deposited, Withdrawn
from ledger.events.defaults import CollateralFellShort
from ledger.state.collateral import Sale
from ledger.state.evolution import evolves
from ledger.state.interest import note_balance
from ledger.state.obligations import meet_requirement
from ledger.state.valuation import held
from ledger.values import CONTRIBUTION, HOUSE

if TYPE_CHECKING:
    from ledger.state.fund import State


@dataclass(slots=True)
class Account:
    """`lots` is the part of the money that was paid in under each fence. It stays tagged, and is never moved."""

    party: str
    service: str
    tranche: str
    currency: str
    cash: int = 0
    required: int = 0
    notified: int = 0  # the last ordinary requirement, from which a replenishment's percentage is taken
    lots: dict[str, int] = field(default_factory=dict)
    assets: dict[str, int] = field(default_factory=dict)  # all but its own currency, in minor units of the asset's
    retained: int | None = None  # what the house has decided to keep back from a repayment
    closed: datetime | None = None  # a leaver's, once repaid: it answers for defaults declared before this

    @property
    def key(self) -> str:
        return account_key(self.party, self.service, self.tranche)

    def add(self, amount: int, fence: str = "") -> None:
        """A lot may pass below zero between the debits and credits of one true-up; `trim_lots` ends that."""
        self.cash += amount
        if fence:
            self.lots[fence] = self.lots.get(fence, 0) + amount

    def move(self, asset: str, quantity: int) -> None:
        if left := self.assets.pop(asset, 0) + quantity:
            self.assets[asset] = left


def account_key(party: str, service: str, tranche: str = CONTRIBUTION) -> str:
    # Names hold no control characters, so a tab cannot be confused, and keys sort by party.
    return f"{party}\t{service}\t{tranche}"


def opened(state: State, party: str, service: str, tranche: str, currency: str) -> Account:
    key = account_key(party, service, tranche)
    return state.accounts.get(key) or state.accounts.setdefault(key, Account(party, service, tranche, currency))


def trim_lots(state: State, account: Account) -> None:
    """Follow a change that may have lowered the balance, for interest and for the lots.

    Untagged money goes first; beyond it, what has left the account came from its oldest lots.
    """
    note_balance(state, account)
    if not account.lots:
        return
    account.lots = {fence: amount for fence, amount in account.lots.items() if amount > 0}
    gone = sum(account.lots.values()) - held(state, account)
    for fence, amount in list(account.lots.items()):
        if gone >= amount:
            del account.lots[fence]
        elif gone > 0:
            account.lots[fence] -= gone
        gone -= amount


@evolves(Deposited)
def _deposited(state: State, event: Deposited) -> None:
    account = opened(state, event.party, event.service, event.tranche, event.currency)
    account.add(event.amount, event.fence)
    if event.tranche == CONTRIBUTION:
        note_balance(state, account)
        meet_requirement(state, account, paid=0 if event.refill else event.amount)
    elif event.party == HOUSE and not event.refill:
        account.required += event.amount


@evolves(Withdrawn)
def _withdrawn(state: State, event: Withdrawn) -> None:
    account = opened(state, event.party, event.service, event.tranche, event.currency)
    account.add(-event.amount)
    trim_lots(state, account)
    if event.party == HOUSE and event.tranche != CONTRIBUTION:
        account.required = max(0, account.required - event.amount)


@evolves(CollateralFellShort)
def _fell_short(state: State, event: CollateralFellShort) -> None:
    state.account(event.party, event.service, event.tranche).add(event.amount)


@evolves(AssetDeposited)
def _asset_deposited(state: State, event: AssetDeposited) -> None:
    account = opened(state, event.party, event.service, CONTRIBUTION, state.currency(event.service))
    before = held(state, account)
    account.move(event.asset, event.quantity)
    state.collateral.currencies[event.asset] = event.asset_currency
    for fence, value in event.lots.items():
        account.lots[fence] = account.lots.get(fence, 0) + value
    meet_requirement(state, account, paid=held(state, account) - before - sum(event.lots.values()))


@evolves(AssetReturned)
def _asset_returned(state: State, event: AssetReturned) -> None:
    account = state.account(event.party, event.service)
    account.move(event.asset, -event.quantity)
    trim_lots(state, account)


@evolves(AssetSold)
def _asset_sold(state: State, event: AssetSold) -> None:
    account = state.account(event.party, event.service)
    account.move(event.asset, -event.quantity)
    account.add(event.amount)
    state.collateral.sales.append(Sale(state.today, event))


@evolves(AssetRedeemed)
def _asset_redeemed(state: State, event: AssetRedeemed) -> None:
    account = state.account(event.party, event.service)
    account.move(event.asset, event.quantity)
    state.collateral.sales[event.sale].redeemed = True
    meet_requirement(state, account)
