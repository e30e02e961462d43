"""Holding the currencies of new rows and rulebooks to ISO 4217. One that a book already uses is left alone."""

import re
from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import NamedTuple

from ledger.commands import Command, ListAsset, SetRate
from ledger.events.collateral import kind_of
from ledger.money import decimals
from ledger.refusals import Refusal
from ledger.rulebook.schema import Rulebook
from ledger.state import State


class IsoCurrency(NamedTuple):
    """`decimals` is None where the standard gives no minor unit, as for gold and for all that are `withdrawn`."""

    decimals: int | None
    withdrawn: int | None  # the year


class CurrencyCheck:
    """For one append."""

    def __init__(self) -> None:
        self._sound: set[str | None] = {None}

    def check(self, state: State, command: Command) -> None:
        code = vars(command).get("currency")
        if code not in self._sound:
            self._check(state, str(code), "currency", for_a_rate=type(command) is SetRate)
        if type(command) is ListAsset and _lists_cash(state, command):
            self._check(state, command.asset, "asset", for_a_rate=False)

    def _check(self, state: State, code: str, field: str, *, for_a_rate: bool) -> None:
        if code not in _in_use(state):
            if for_a_rate and _was_current(code, state.today):
                return
            if fault := _fault(code, near=currencies_of(state.rulebook)):
                raise Refusal("currency-is-unknown", f"{code} {fault}", field=field)
        self._sound.add(code)


def check_rulebook(rulebook: Rulebook, before: Rulebook | None = None) -> None:
    for code in sorted(currencies_of(rulebook) - (currencies_of(before) if before else set())):
        if fault := _fault(code):
            raise Refusal("rulebook-is-invalid", f"the currency {code} {fault}")


def currencies_of(rulebook: Rulebook) -> set[str]:
    tranches = rulebook.tranches.values()
    return {
        *(service.currency for service in rulebook.services.values()),
        *(tranche.currency for tranche in tranches if tranche.currency),
        *(tranche.capital_currency for tranche in tranches),
        *(rulebook.collateral.currencies if rulebook.collateral else ()),
    }


def _in_use(state: State) -> set[str]:
    return {
        *currencies_of(state.rulebook),
        *state.rates,
        *(terms.currency for listed in state.collateral.listed.values() for terms in listed),
        *(each for default in state.defaults.values() for realised in default.collateral.values() for each in realised),
        *(loss.currency for loss in state.non_default_losses.values()),
        *(bank.currency for bank in state.failed_banks.values()),
    }


def _lists_cash(state: State, command: ListAsset) -> bool:
    is_new_code = re.fullmatch("[A-Z]{3}", command.asset) and command.asset not in state.collateral.listed
    return bool(is_new_code) and kind_of(command.asset_class or "cash") == "cash"


def _was_current(code: str, day: date) -> bool:
    """A history of rates holds currencies that have since been withdrawn."""
    listed = _standard().get(code)
    return bool(listed and listed.withdrawn and day.year <= listed.withdrawn)


def _fault(code: str, near: Iterable[str] = ()) -> str:
    """Why amounts cannot be kept in it, or nothing. `near` are the currencies that were most likely meant."""
    listed = _standard().get(code)
    if listed is None:
        same_letters = [each for each in (*sorted(near), *_standard()) if sorted(each) == sorted(code)]
        return "is no currency of ISO 4217" + (f"; did you mean {same_letters[0]}?" if same_letters else "")
    if listed.withdrawn:
        return f"was withdrawn from ISO 4217 in {listed.withdrawn}; use the currency that replaced it"
    if listed.decimals != decimals(code):
        unit = "no minor unit" if listed.decimals is None else f"{listed.decimals} decimals"
        return f"has {unit} in ISO 4217, so a book cannot keep amounts in it; use another currency"
    return ""


@cache
def _standard() -> dict[str, IsoCurrency]:
    from iso_4217 import Currency  # slow to load, and needed only for a currency that is new to the book

    return {
        code: IsoCurrency(
            currency.subunit_exp,
            None if currency.entities else max(each.time.end.year for each in currency.withdrew_entities),
        )
        for code, currency in Currency.__members__.items()
    }
