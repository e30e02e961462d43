"""The funds for which a house discloses, and where its own money ranks in them."""

from collections.abc import Iterator
from typing import NamedTuple

from ledger.keys import CurrencyCode, ServiceName, TrancheName
from ledger.rulebook.schema import Rulebook
from ledger.values import CONTRIBUTION

BEFORE, ALONGSIDE, AFTER = range(3)
OF_A_FUND = "DefaultFund"
OF_THE_HOUSE = "CCP"


class DisclosedFund(NamedTuple):
    """Capital that all services share is reported once, at the level of the house, whose only service is ""."""

    level: str
    name: str
    currency: CurrencyCode
    services: tuple[ServiceName, ...]


def ranks_of(rulebook: Rulebook) -> dict[TrancheName, int]:
    """Where the house's money in each tranche ranks. A tranche outside the waterfall is no default resource."""
    ranks = {CONTRIBUTION: ALONGSIDE}
    rank = BEFORE
    for layer in rulebook.waterfall:
        if layer.traits.is_capital:
            ranks.setdefault(layer.traits.pool.capital, rank)
        elif layer.traits.is_fund:
            ranks.setdefault(layer.traits.pool.capital or CONTRIBUTION, ALONGSIDE)
            rank = AFTER
    return ranks


def funds_of(rulebook: Rulebook) -> Iterator[DisclosedFund]:
    pooled = rulebook.markets if rulebook.has_one_fund else ()
    if pooled:
        yield DisclosedFund(OF_A_FUND, rulebook.name, rulebook.services[pooled[0]].currency, pooled)
    for name, service in rulebook.services.items():
        if name not in pooled:
            yield DisclosedFund(OF_A_FUND, name, service.currency, (name,))
    ranks = ranks_of(rulebook)
    for currency in sorted({t.currency for name, t in rulebook.tranches.items() if t.currency and name in ranks}):
        yield DisclosedFund(OF_THE_HOUSE, rulebook.name, currency, ("",))


def cleared_funds(rulebook: Rulebook) -> list[DisclosedFund]:
    """Those in which members clear, and so can default. A mutual fund only stands behind them."""
    return [fund for fund in funds_of(rulebook) if fund.services[0] in rulebook.markets]
