from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger import History
from ledger.derived.valuation import Stale, is_priced, listing, stale, terms, worth
from ledger.money import to_decimal
from ledger.phrases import capitalised
from ledger.records.accounts import Account
from ledger.rulebook import provisions
from ledger.state import State
from projections.declaration import DEFAULTS, FUND, Filters, Money, Note, declare
from projections.figures import accounts_of


def stale_notes(found: Iterable[Stale]) -> Iterator[Note]:
    for each in found:
        yield Note(capitalised(str(each)) + (": it is stale, and is used here." if each.day else "."))


class Holding(NamedTuple):
    """One asset in one account.

    Columns:
        asset: The asset's name, or the currency of cash.
        asset_class: Its class on the eligibility list.
        quantity: How much of it is held: an amount of cash, a nominal amount, or a number of units.
        asset_currency: The currency of the asset and of its price.
        price: The latest price. Empty for cash and guarantees.
        haircut: The per cent that is taken off its value. It is 100 for a delisted asset, and 0 for a defaulter's.
        currency: The account's currency, in which the two values are given.
        before_haircut: Its market value.
        after_haircut: What it counts for towards the requirement.
    """

    party: str
    service: str
    tranche: str
    asset: str
    asset_class: str
    quantity: Decimal
    asset_currency: str
    price: Decimal | None
    haircut: Decimal
    currency: str
    before_haircut: Money
    after_haircut: Money


@declare(
    Holding,
    group=FUND,
    sections=("service", "currency", "tranche"),
    totals=("before_haircut", "after_haircut"),
    extras=("quantity", "haircut", "price", "asset_class", "asset_currency"),
)
def collateral(history: History, options: Filters) -> Iterator[Holding | Note]:
    """What each party has posted, and its value before and after haircut, in the service's currency."""
    state = history.state
    for a in accounts_of(state, options.member, options.service):
        yield from _holdings(state, a)
        yield from stale_notes(stale(state, a))


def _holdings(state: State, account: Account) -> Iterator[Holding]:
    whose = (account.party, account.service, account.tranche)
    currency = account.currency
    if account.cash:
        own = terms(state, currency)
        cash = to_decimal(account.cash, currency)
        yield Holding(
            *whose, currency, own.asset_class if own else "cash", cash, currency, None, Decimal(0), currency, cash, cash
        )
    for asset, quantity in sorted(account.assets.items()):
        listed = listing(state, asset)
        price = state.collateral.prices[asset].price if is_priced(listed) else None
        haircut = Decimal(0) if state.in_default(account.party) else listed.haircut if listed.eligible else Decimal(100)
        before, after = (to_decimal(round(quantity * each), currency) for each in worth(state, account, asset))
        units = to_decimal(quantity, listed.currency)
        yield Holding(
            *whose, asset, listed.asset_class, units, listed.currency, price, haircut, currency, before, after
        )


class Listed(NamedTuple):
    """The terms on which one asset is accepted.

    Columns:
        asset: The asset's name, or the currency of cash.
        asset_class: Its class, as the public disclosure groups assets.
        asset_currency: The currency of the asset and of its price.
        haircut: The per cent that is taken off its value. Empty if it is delisted.
        effective: The day from which these terms hold. Empty if they come from the rulebook.
        status: eligible or delisted, with "to come" if that day is still ahead.
        price: The latest price.
        priced: The day of that price.
        per: The quantity that the price is for, such as 100 for a bond.
    """

    asset: str
    asset_class: str
    asset_currency: str
    haircut: Decimal | None
    effective: date | None
    status: str
    price: Decimal | None
    priced: date | None
    per: Decimal | None


@declare(
    Listed,
    group=FUND,
    extras=("price", "priced", "per"),
    parties=(),
    ignores=("member", "service"),
    needs=provisions.COLLATERAL,
)
def eligible(history: History, options: Filters) -> Iterator[Listed | Note]:
    """The eligibility list: the terms in force, and the changes of which notice has been given."""
    state = history.state
    rules = history.rulebook.collateral
    for asset in sorted({*state.collateral.listed, *(rules.currencies if rules else ())}):
        coming = [each for each in state.collateral.listed.get(asset, ()) if each.effective > state.today]
        for each in filter(None, (terms(state, asset), *coming)):
            status = ("eligible" if each.eligible else "delisted") + (", to come" if each in coming else "")
            day, price = state.collateral.prices.get(asset, (None, None))
            effective = None if each.effective == date.min else each.effective
            haircut = each.haircut if each.eligible else None
            per = each.per if is_priced(each) else None
            yield Listed(asset, each.asset_class, each.currency, haircut, effective, status, price, day, per)
    yield Note("Cash in a service's own currency is always eligible there, with no haircut.")


class Realised(NamedTuple):
    """One asset that a realisation took.

    Columns:
        day: The day on which it was taken.
        party: The member whose asset it was.
        asset: The asset's name, or the currency of foreign cash.
        quantity: How much of it was taken.
        value: What that was worth on the day, before haircut.
        redeemed: Whether the member has paid cash to keep the asset.
    """

    defaulter: str
    service: str
    currency: str
    day: date
    party: str
    asset: str
    quantity: Decimal
    value: Money
    redeemed: bool


@declare(
    Realised,
    group=DEFAULTS,
    sections=("defaulter", "service", "currency"),
    totals=("value",),
    needs=provisions.COLLATERAL,
)
def realised_assets(history: History, options: Filters) -> Iterator[Realised]:
    """The assets that realisations took once an account's cash was gone, and their value that day."""
    for sale in sorted(history.state.collateral.sales, key=lambda sale: (sale.sold.defaulter, sale.sold.service)):
        s = sale.sold
        quantity = to_decimal(s.quantity, s.asset_currency)
        value = to_decimal(s.amount, s.currency)
        yield Realised(s.defaulter, s.service, s.currency, sale.day, s.party, s.asset, quantity, value, sale.redeemed)
