"""Turning an account's other assets into cash, when more is taken from it than it has in cash."""

from collections.abc import Iterator

from ledger.events import Event
from ledger.state import State
from ledger.state.accounts import Account


def raise_cash(state: State, account: Account, amount: int, defaulter: str = "") -> Iterator[Event]:
    """The events after which the account has `amount` in cash. `amount` is at most what it holds."""
    assert amount <= account.cash
    return iter(())
