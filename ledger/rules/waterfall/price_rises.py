"""The assets that a round found answer with what they bring when they are sold, and not with what they were worth."""

from datetime import date
from fractions import Fraction

from ledger.derived.valuation import whole_value
from ledger.events.collateral import AssetSold
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.positions import Stake


def risen_since(state: State, account: Account, found: Stake, day: date) -> int:
    """What the assets of `found` have gained since that day, up to their sale or to now. A fall counts as nothing."""
    risen = Fraction(0)
    for asset, quantity in found.assets.items():
        then = Fraction(found.assets_worth[asset], quantity)
        unsold = quantity
        for sale in _sales_since(state, account, asset, day):  # what was found is sold before what came later
            part = min(unsold, sale.quantity)
            risen += part * (Fraction(sale.amount, sale.quantity) - then)
            unsold -= part
        if kept := min(unsold, account.assets.get(asset, 0)):
            risen += whole_value(state, account, asset, kept) - kept * then
    return max(0, round(risen))


def _sales_since(state: State, account: Account, asset: str, day: date) -> list[AssetSold]:
    sales = (sale.sold for sale in state.collateral.sales if sale.day >= day and not sale.redeemed)
    return [sale for sale in sales if (sale.party, sale.service, sale.asset) == (account.party, account.service, asset)]
