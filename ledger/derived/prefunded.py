"""The money that is in hand to meet a default, against which stress losses are set."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ledger.derived.cover import capital_behind
from ledger.derived.standing import stands, usable
from ledger.derived.valuation import crossed
from ledger.keys import CurrencyCode, ServiceName
from ledger.records.fund import State


class Prefunded(NamedTuple):
    """What one account has in hand for a default."""

    amount: int
    currency: CurrencyCode


def prefunded(state: State, services: Sequence[ServiceName], *, beyond_own_fund: bool) -> list[Prefunded]:
    """The services' contributions. What lies beyond them is any mutual fund, and one day's use of house capital."""
    rulebook = state.rulebook
    mutual = [name for name in rulebook.services if name not in rulebook.markets and beyond_own_fund]
    members = (a for name in (*services, *mutual) for a in state.contributions(name) if stands(state, a))
    found = [Prefunded(usable(state, account), account.currency) for account in members]
    for capital in capital_behind(state, services) if beyond_own_fund else ():
        found.append(Prefunded(capital.within_cap(capital.account.cash), capital.account.currency))
    return found


def total_in(state: State, resources: Iterable[Prefunded], currency: CurrencyCode) -> int:
    return round(sum(each.amount * crossed(state, each.currency, currency) for each in resources if each.amount))
