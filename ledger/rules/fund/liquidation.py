"""Turning an account's other assets into cash, when more is taken from it than it has in cash."""

from collections.abc import Iterable, Iterator
from math import ceil

from msgspec.structs import asdict

from ledger.commands.collateral import RedeemAssets
from ledger.derived.valuation import Stale, is_priced, listing, stale, worth
from ledger.events import Event
from ledger.events.collateral import AssetRedeemed, AssetSold, kind_of
from ledger.events.contributions import Deposited
from ledger.keys import Party
from ledger.money import decimals
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.refusals import Refusal, together
from ledger.rules.again import as_paid
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import account_of, not_in_default, provided


def valued_today(state: State, account: Account) -> None:
    """Refuse to act on the account's value unless every price and rate in it is current."""
    if account.assets:
        refuse_stale(state, stale(state, account))


def refuse_stale(state: State, found: Iterable[Stale]) -> None:
    rulebook = state.rulebook
    refusals = []
    for each in dict.fromkeys(found):
        message = f"{each}{f', too old for {state.today}' if each.day else ''}; record one with set-{each.what}"
        clause = (rulebook.collateral if each.what == "price" and rulebook.collateral else rulebook.rates).clause
        if each.what == "price" and each.day:
            refusals.append(Refusal("price-is-stale", message, clause=clause))
        elif each.what == "price":
            refusals.append(Refusal("price-is-missing", message, clause=clause))
        elif each.day:
            refusals.append(Refusal("rate-is-stale", message, clause=clause))
        else:
            refusals.append(Refusal("rate-is-missing", message, clause=clause))
    if refusals:
        raise together(refusals)


def lot_size(state: State, asset: str) -> int:
    """Securities move in whole units; cash and guarantees in minor ones."""
    listed = listing(state, asset)
    return int(10 ** decimals(listed.currency)) if is_priced(listed) else 1


def raise_cash(state: State, account: Account, amount: int, defaulter: Party = "") -> Iterator[Event]:
    """The events after which the account has `amount` in cash. `amount` is at most what it holds.

    Other cash goes first, then the assets with the lowest haircut. Each goes at its value before haircut.
    """
    valued_today(state, account)
    lacking = amount - account.cash
    assets = (listing(state, asset) for asset in account.assets if lacking > 0)
    for listed in sorted(assets, key=lambda a: (kind_of(a.asset_class) != "cash", not a.eligible, a.haircut, a.asset)):
        each = worth(state, account, listed.asset).before_haircut
        step = lot_size(state, listed.asset)
        if lacking > 0 and each:
            quantity = min(account.assets[listed.asset], ceil(lacking / each / step) * step)
            proceeds = round(quantity * each)
            lacking -= proceeds
            yield AssetSold(
                party=account.party,
                service=account.service,
                asset=listed.asset,
                asset_currency=listed.currency,
                quantity=quantity,
                currency=account.currency,
                amount=proceeds,
                defaulter=defaulter,
            )
    assert lacking <= 0


@decides(RedeemAssets)
def _redeem(state: State, command: RedeemAssets, occasion: Occasion) -> Iterator[Event]:
    rules = provided(state, state.rulebook.collateral, "cash in place of realised assets")
    provided(state, rules.cash_alternative_days is not None, "cash in place of realised assets")
    account = account_of(state, command.member, command.service)
    clause = rules.cite("cash_alternative_days")
    not_in_default(state, account.party, clause)
    days = rules.cash_alternative_days or 0
    calendar = state.rulebook.business_days
    sales = {
        index: sale.sold
        for index, sale in enumerate(state.collateral.sales)
        if (sale.sold.party, sale.sold.service) == (account.party, account.service)
        if not sale.redeemed and state.today <= calendar.after(sale.day, days)
    }
    price = sum(sold.amount for sold in sales.values())
    recorded = as_paid(occasion)
    paid = recorded.cash_in if recorded and recorded.cash_in else price
    if not paid or paid < price:
        message = f"no asset of {account.party} was realised today or in the {days} business days before"
        if paid:
            message = f"{account.party} paid for fewer assets than are now realised; void that entry"
        raise Refusal("nothing-to-redeem", message, clause=clause, field="member")
    for index, sold in sales.items():
        yield AssetRedeemed(sale=index, **{name: each for name, each in asdict(sold).items() if name != "defaulter"})
    if paid > price:
        yield Deposited(party=account.party, service=account.service, currency=account.currency, amount=paid - price)
