"""What an account is worth."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ledger.state.accounts import Account
    from ledger.state.fund import State


def held(state: State, account: Account) -> int:
    """The account's value now, in its own currency."""
    return account.cash
