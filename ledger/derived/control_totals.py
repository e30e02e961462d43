"""The totals by which a position is checked against the house's own records."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ledger.derived.defaults import borne
from ledger.events.opening import ControlFigure
from ledger.keys import CurrencyCode
from ledger.records.fund import State
from ledger.values import CONTRIBUTION, HOUSE


class TotalOf(NamedTuple):
    """Names one control total."""

    figure: ControlFigure
    currency: CurrencyCode


def control_totals(state: State) -> dict[TotalOf, int]:
    """They are read from the records and not added up from the rows, so they check what the book has made of those."""
    totals: Counter[TotalOf] = Counter()
    for total, amount in (*_in_accounts(state), *_owed(state), *_to_get_back(state)):
        totals[total] += amount
    return {total: amount for total, amount in totals.items() if amount}


def given_totals(state: State) -> dict[TotalOf, int]:
    """The house's own, as they were last checked."""
    return {
        TotalOf(figure, currency): amount
        for figure, amounts in state.opening.totals.items()
        for currency, amount in amounts.items()
    }


def _in_accounts(state: State) -> Iterator[tuple[TotalOf, int]]:
    """Securities count at their nominal amount, as a custodian's statement has them."""
    for account in state.accounts.values():
        if account.tranche != CONTRIBUTION:
            yield TotalOf("capital" if account.party == HOUSE else "cash", account.currency), account.cash
            continue
        yield TotalOf("requirements", account.currency), account.required
        yield TotalOf("cash", account.currency), account.cash
        for asset, quantity in account.assets.items():
            currency = state.collateral.currencies[asset]
            yield TotalOf("cash" if asset == currency else "securities", currency), quantity


def _owed(state: State) -> Iterator[tuple[TotalOf, int]]:
    for own in state.obligations.values():
        for owed in own.values():
            yield TotalOf("owed-to-house" if owed.kind.to_house else "owed-by-house", owed.currency), owed.outstanding


def _to_get_back(state: State) -> Iterator[tuple[TotalOf, int]]:
    repaid = {layer for level in state.rulebook.recovery.levels for layer in level}
    for name, default in state.defaults.items():
        for service, layers in borne(state, name).items():
            returned = default.returned.get(service, {})
            for layer in repaid & layers.keys():
                left = sum(layers[layer].values()) - sum(returned.get(layer, {}).values())
                yield TotalOf("shares", state.currency(service)), left
