"""Money and assets into and out of accounts."""

from datetime import date

from ledger.derived.interim import lots_left, next_period_end
from ledger.derived.valuation import held
from ledger.events.collateral import AssetDeposited, AssetRedeemed, AssetReturned, AssetSold
from ledger.events.contributions import ContributionMoved, Deposited, Withdrawn
from ledger.events.defaults import CollateralFellShort
from ledger.keys import CurrencyCode, Party, ServiceName, TrancheName, account_key
from ledger.records.accounts import Account
from ledger.records.collateral import Sale
from ledger.records.fund import State
from ledger.state.evolution import evolves
from ledger.state.interest import note_balance
from ledger.state.obligations import book_gap, cut_demands, meet_demands, note_gap
from ledger.values import CONTRIBUTION, HOUSE


def opened(state: State, party: Party, service: ServiceName, tranche: TrancheName, currency: CurrencyCode) -> Account:
    key = account_key(party, service, tranche)
    return state.accounts.get(key) or state.accounts.setdefault(key, Account(party, service, tranche, currency))


def note_fall(state: State, account: Account) -> None:
    """Follow a change that may have lowered the balance, for interest, the next contribution day and the lots."""
    note_balance(state, account)
    note_gap(state, account)
    if account.lots:
        account.lots = lots_left(state, account)


def note_withdrawal(state: State, account: Account) -> None:
    """Follow a fall that is no draw. Fenced money that it reaches counts as never paid."""
    before = account.lots
    note_fall(state, account)
    for fence, lot in before.items():
        account.paid_behind[fence] = account.paid_behind.get(fence, 0) - lot + account.lots.get(fence, 0)


def note_payment(state: State, account: Account, amount: int) -> None:
    """Follow a payment in, or a negative one back. What lies above the requirement answers for the period's losses."""
    if account.tranche == CONTRIBUTION and (end := next_period_end(state)):
        excess = held(state, account) - account.required
        _add_overpaid(account, end, max(0, excess) - max(0, excess - amount))


def _add_overpaid(account: Account, end: date | None, amount: int) -> None:
    if end and amount:
        account.overpaid[end] = account.overpaid.get(end, 0) + amount


@evolves(Deposited)
def _deposited(state: State, event: Deposited) -> None:
    account = opened(state, event.party, event.service, event.tranche, event.currency)
    book_gap(state, account)
    account.add(event.amount)
    account.tag(event.fence, event.amount)
    account.has_contributed = True
    if event.tranche == CONTRIBUTION:
        note_balance(state, account)
        note_payment(state, account, event.amount)
        meet_demands(state, account, paid=0 if event.refill else event.amount)
    elif event.party == HOUSE and not event.refill:
        account.required += event.amount
        _add_overpaid(account, next_period_end(state), event.amount)


@evolves(Withdrawn)
def _withdrawn(state: State, event: Withdrawn) -> None:
    account = opened(state, event.party, event.service, event.tranche, event.currency)
    account.add(-event.amount)
    note_withdrawal(state, account)
    if event.party == HOUSE and event.tranche != CONTRIBUTION:
        account.required = max(0, account.required - event.amount)


@evolves(ContributionMoved)
def _moved(state: State, event: ContributionMoved) -> None:
    source = state.account(event.party, event.source)
    source.add(-event.amount)
    note_withdrawal(state, source)
    target = state.account(event.party, event.target)
    target.add(event.amount)
    note_balance(state, target)
    note_payment(state, target, event.amount)
    cut_demands(state, target)


@evolves(CollateralFellShort)
def _fell_short(state: State, event: CollateralFellShort) -> None:
    account = state.account(event.party, event.service, event.tranche)
    account.add(event.amount)
    account.fell_short += event.amount


@evolves(AssetDeposited)
def _asset_deposited(state: State, event: AssetDeposited) -> None:
    account = opened(state, event.party, event.service, CONTRIBUTION, state.currency(event.service))
    book_gap(state, account)
    before = held(state, account)
    account.move(event.asset, event.quantity)
    account.has_contributed = True
    state.collateral.currencies[event.asset] = event.asset_currency
    for fence, value in event.lots.items():
        account.tag(fence, value)
    note_payment(state, account, held(state, account) - before)
    meet_demands(state, account, paid=held(state, account) - before - sum(event.lots.values()))


@evolves(AssetReturned)
def _asset_returned(state: State, event: AssetReturned) -> None:
    account = state.account(event.party, event.service)
    before = held(state, account)
    account.move(event.asset, -event.quantity)
    for fence, value in event.lots.items():
        account.tag(fence, -value)
    note_withdrawal(state, account)
    note_payment(state, account, held(state, account) - before)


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
    meet_demands(state, account)
