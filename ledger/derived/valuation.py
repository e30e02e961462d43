"""What an account is worth, at the latest prices and rates however old. `stale` says which are too old."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from ledger.events.collateral import AssetListed, kind_of
from ledger.money import EURO, decimals
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.positions import Rate
from ledger.refusals import Refusal
from ledger.revising import revised


class Worth(NamedTuple):
    """Of one minor unit of an asset, in minor units of an account's currency."""

    before_haircut: Fraction
    after_haircut: Fraction


class Stale(NamedTuple):
    """A rate or price that is too old, or, without a `day`, missing."""

    what: Literal["rate", "price"]
    name: str
    day: date | None

    def __str__(self) -> str:
        subject = f"{self.what} for {self.name}"
        return f"the {subject} is of {self.day}" if self.day else f"no {subject} is recorded"


def held(state: State, account: Account) -> int:
    """The account's value now, after haircut, in its own currency."""
    if not account.assets:
        return account.cash
    return account.cash + sum(value(state, account, asset, quantity) for asset, quantity in account.assets.items())


def value(state: State, account: Account, asset: str, quantity: int) -> int:
    return round(quantity * worth(state, account, asset).after_haircut)


def whole_value(state: State, account: Account, asset: str, quantity: int) -> int:
    return round(quantity * worth(state, account, asset).before_haircut)


def terms(state: State, asset: str) -> AssetListed | None:
    """The asset's terms today. Cash that the house has not listed is as eligible as the rulebook says."""
    if listed := state.collateral.listed.get(asset):
        today = state.today
        if found := next((each for each in reversed(listed) if each.effective <= today), None):
            return found
    rules = state.rulebook.collateral
    eligible = rules is not None and asset in rules.currencies
    if eligible or state.collateral.currencies.get(asset) == asset:
        return AssetListed(
            asset=asset, effective=date.min, asset_class="cash", currency=asset, haircut=Decimal(0), eligible=eligible
        )
    return None


def listing(state: State, asset: str) -> AssetListed:
    """The terms of an asset that could be deposited. A correction may have withdrawn its listing."""
    found = terms(state, asset)
    if found is None:
        raise Refusal(
            "asset-is-not-eligible", f"{asset} is not on the eligibility list on {state.today}", field="asset"
        )
    return found


def is_priced(listed: AssetListed) -> bool:
    return kind_of(listed.asset_class) in ("debt", "other")


def worth(state: State, account: Account, asset: str) -> Worth:
    """A deposit is refused without a price and rates, so only a correction that withdraws one finds it missing.

    A defaulter's assets are all realised, eligible or not, so no haircut applies to them.
    """
    listed = listing(state, asset)
    try:
        each = crossed(state, listed.currency, account.currency)
    except KeyError as error:
        raise Refusal("rate-is-missing", f"no rate for {error.args[0]} is recorded; record one with set-rate") from None
    if is_priced(listed):
        if (price := state.collateral.prices.get(asset)) is None:
            raise Refusal("price-is-missing", f"no price for {asset} is recorded; record one with set-price")
        each *= Fraction(price.price) / Fraction(listed.per)
    if state.in_default(account.party):
        return Worth(each, each)
    return Worth(each, each * (100 - Fraction(listed.haircut)) / 100 if listed.eligible else Fraction(0))


def crossed(state: State, source: str, target: str) -> Fraction:
    """Minor units of `target` for one of `source`, at the latest rates."""
    return crossed_at(state.rates, source, target)


def crossed_at(rates: Mapping[str, Rate], source: str, target: str) -> Fraction:
    if source == target:
        return Fraction(1)
    into, out_of = (Fraction(1 if each == EURO else rates[each].per_euro) for each in (target, source))
    return into / out_of * Fraction(10) ** (decimals(target) - decimals(source))


def stale(state: State, account: Account, assets: Iterable[str] | None = None) -> Iterator[Stale]:
    """What is lacking for a current value of the account, or of these assets in it."""
    for asset in sorted(account.assets if assets is None else assets):
        listed = listing(state, asset)
        rules = state.rulebook.collateral
        if is_priced(listed):
            price = state.collateral.prices.get(asset)
            if not price or (rules and (state.today - price.day).days > rules.max_price_age_days):
                yield Stale("price", asset, price.day if price else None)
        yield from stale_rates(state, {listed.currency, account.currency})


def stale_rates(state: State, currencies: set[str]) -> Iterator[Stale]:
    """What is lacking to convert between these currencies today."""
    for currency in sorted(currencies - {EURO}) if len(currencies) > 1 else ():
        rate = state.rates.get(currency)
        if not rate or (state.today - rate.day).days > state.rulebook.rates.max_age_days:
            yield Stale("rate", currency, rate.day if rate else None)


class ValueForLosses(NamedTuple):
    """An account's value after haircut, which is its weight, and what selling all of it would bring."""

    after_haircut: int
    realisable: int


@revised
def value_for_losses(state: State, account: Account) -> ValueForLosses:
    """Every asset answers, eligible or not, and to its whole value. One that is delisted keeps its last haircut."""
    after_haircut = realisable = account.cash
    for asset, quantity in account.assets.items():
        whole = quantity * worth(state, account, asset).before_haircut
        haircut = 0 if state.in_default(account.party) else Fraction(listing(state, asset).haircut)
        after_haircut += round(whole * (100 - haircut) / 100)
        realisable += round(whole)
    return ValueForLosses(after_haircut, realisable)
