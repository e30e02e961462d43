"""The assets that a round found answer with what they bring when they are sold, and not with what they were worth."""

from datetime import date
from fractions import Fraction

from ledger.derived.valuation import whole_value
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.positions import Stake


def risen_since(state: State, account: Account, found: Stake, day: date) -> int:
    """What the assets of `found` have gained since that day, up to their sale or to now. A fall counts as nothing."""
    risen = Fraction(0)
    for asset, quantity in found.assets.items():
        sales = [
            sale.sold
            for sale in state.collateral.sales
            if (sale.sold.party, sale.sold.service, sale.sold.asset) == (account.party, account.service, asset)
            if sale.day >= day and not sale.redeemed
        ]
        sold = sum(sale.quantity for sale in sales)
        kept = min(max(0, quantity - sold), account.assets.get(asset, 0))
        worth_then = Fraction(found.assets_worth[asset] * (sold + kept), quantity)
        worth_now = whole_value(state, account, asset, kept) if kept else 0
        risen += sum(sale.amount for sale in sales) + worth_now - worth_then
    return max(0, round(risen))
