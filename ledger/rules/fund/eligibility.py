"""The list of eligible assets, and their prices."""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from msgspec.structs import replace

from ledger.commands.collateral import DelistAsset, ListAsset, SetPrice
from ledger.derived.valuation import is_priced, terms
from ledger.events import Event
from ledger.events.collateral import AssetListed, PriceSet, kind_of
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rulebook.treasury import Collateral
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import not_past, provided
from ledger.values import in_plain_form


def _known(state: State, asset: str) -> AssetListed | None:
    """Today's terms, or else the first that are to come."""
    return terms(state, asset) or next(iter(state.collateral.listed.get(asset, ())), None)


def _effective(state: State, rules: Collateral, given: date | None, lowers_value: bool) -> date:
    clause = rules.cite("notice_days")
    earliest = state.today + timedelta(days=rules.notice_days if lowers_value else 0)
    if given and not_past(state, given, "effective", clause) < earliest:
        message = f"members are owed {rules.notice_days} days' notice, so the first day is {earliest} or later"
        raise Refusal("notice-is-too-short", message, clause=clause, field="effective")
    return given or earliest


@decides(ListAsset)
def _list(state: State, command: ListAsset, occasion: Occasion) -> Iterator[Event]:
    rules = provided(state, state.rulebook.collateral, "a list of eligible assets")
    asset = command.asset
    known = _known(state, command.asset)
    own = any(service.currency == asset for service in state.rulebook.services.values())
    is_code = re.fullmatch("[A-Z]{3}", asset) is not None
    asset_class = command.asset_class or (known.asset_class if known else "cash" if is_code else None)
    is_cash = asset_class is not None and kind_of(asset_class) == "cash"
    currency = command.currency or (known.currency if known else asset if is_cash else None)
    well_named = is_code and asset == currency if is_cash else asset != currency and not own
    if not asset_class or not currency or not well_named:
        message = "cash is listed under its currency's code, and any other asset with an asset_class and a currency"
        raise Refusal("listing-is-incomplete", message, field="currency" if asset_class else "asset_class")
    if kind_of(asset_class) not in rules.kinds and not own:
        allowed = ", ".join(rules.kinds) or "cash in a service's own currency"
        message = f"{asset} is of the class {asset_class}, and the rulebook accepts only {allowed}"
        raise Refusal("asset-class-is-not-accepted", message, clause=rules.cite("kinds"), field="asset_class")
    per = in_plain_form(command.per) if command.per else known.per if known else Decimal(1)
    if known and (kind_of(known.asset_class), known.currency, known.per) != (kind_of(asset_class), currency, per):
        message = f"{asset} is {known.asset_class} in {known.currency}, priced per {known.per}; use another name"
        raise Refusal("asset-is-another", message, field="asset")
    lowers = known is not None and known.eligible and command.haircut > known.haircut
    yield AssetListed(
        asset=asset,
        effective=_effective(state, rules, command.effective, lowers),
        asset_class=asset_class,
        currency=currency,
        haircut=in_plain_form(command.haircut),
        per=per,
    )


@decides(DelistAsset)
def _delist(state: State, command: DelistAsset, occasion: Occasion) -> Iterator[Event]:
    rules = provided(state, state.rulebook.collateral, "a list of eligible assets")
    if (known := _known(state, command.asset)) is None:
        raise not_eligible(state, command.asset, "asset")
    effective = _effective(state, rules, command.effective, known.eligible)
    yield replace(known, effective=effective, eligible=False)


def not_eligible(state: State, asset: str, field: str) -> Refusal:
    rules = state.rulebook.collateral or state.rulebook.requirements
    message = f"{asset} is not on the eligibility list on {state.today}; `dfl eligible` shows what is"
    return Refusal("asset-is-not-eligible", message, clause=rules.clause, field=field)


@decides(SetPrice)
def _set_price(state: State, command: SetPrice, occasion: Occasion) -> Iterator[Event]:
    """An asset need not be listed, so that a whole price file can be imported."""
    if (known := _known(state, command.asset)) and not is_priced(known):
        message = f"{command.asset} counts at its face amount; a currency's rate is recorded with set-rate"
        raise Refusal("asset-has-no-price", message, field="asset")
    yield PriceSet(asset=command.asset, price=in_plain_form(command.price))
