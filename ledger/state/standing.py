"""Whose money answers for other members' defaults, and how much of it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ledger.state.exits import has_left, liable_before
from ledger.state.releases import out_of_reach
from ledger.state.valuation import held

if TYPE_CHECKING:
    from ledger.state.accounts import Account
    from ledger.state.fund import State


def replenishes(state: State, account: Account) -> bool:
    return account.party not in state.defaults and not account.closed and not has_left(state, account.party)


def stands(state: State, account: Account) -> bool:
    """Whether the account would answer for a default declared now."""
    until = liable_before(state, account)
    return account.party not in state.defaults and (until is None or state.now < until)


def usable(state: State, account: Account) -> int:
    """What is held, less what should already have been released. A defaulter's money is all usable."""
    return max(0, held(state, account) - out_of_reach(state, account))
