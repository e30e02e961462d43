"""The list of eligible assets, and their prices."""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from ledger.commands.collateral import DelistAsset, ListAsset, SetPrice
from ledger.derived.valuation import is_priced, terms
from ledger.events import Event
from ledger.events.collateral import AssetClass, AssetListed, PriceSet, kind_of
from ledger.keys import CurrencyCode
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
    known = _known(state, asset)
    asset_class, currency = _identity(state, command, known)
    if kind_of(asset_class) not in rules.kinds and not _is_own_currency(state, asset):
        allowed = ", ".join(rules.kinds) or "cash in a service's own currency"
        message = f"{asset} is of the class {asset_class}, and the rulebook accepts only {allowed}"
        raise Refusal("asset-class-is-not-accepted", message, clause=rules.cite("kinds"), field="asset_class")
    per = known.per if known else Decimal(1)
    if command.per:
        per = in_plain_form(command.per)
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


class _AssetIdentity(NamedTuple):
    """What kind of thing an asset is."""

    asset_class: AssetClass
    currency: CurrencyCode


def _identity(state: State, command: ListAsset, known: AssetListed | None) -> _AssetIdentity:
    """What is left out stays as it is. A new asset that is named like a currency is cash in that currency."""
    asset = command.asset
    is_code = re.fullmatch("[A-Z]{3}", asset) is not None
    asset_class = command.asset_class or (known.asset_class if known else None)
    currency = command.currency or (known.currency if known else None)
    if asset_class is None:
        if not is_code:
            raise _incomplete("asset_class")
        asset_class = "cash"
    if kind_of(asset_class) == "cash":
        if not is_code or currency not in (None, asset):
            raise _incomplete("currency")
        return _AssetIdentity(asset_class, asset)
    if currency is None or currency == asset or _is_own_currency(state, asset):
        raise _incomplete("currency")
    return _AssetIdentity(asset_class, currency)


def _incomplete(field: str) -> Refusal:
    message = "cash is listed under its currency's code, and any other asset with an asset_class and a currency"
    return Refusal("listing-is-incomplete", message, field=field)


def _is_own_currency(state: State, asset: str) -> bool:
    return any(service.currency == asset for service in state.rulebook.services.values())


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
