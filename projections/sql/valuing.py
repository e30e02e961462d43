"""What each entry changes in the value of collateral, at once and on the days when notified haircuts will begin."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from ledger.derived.valuation import held
from ledger.instants import instant
from ledger.keys import Party
from ledger.records.accounts import Account
from ledger.state import State
from projections.sql.schema import AccountRow

Steps = Counter[datetime]  # by how much a value changes at each instant


class ValueChange(NamedTuple):
    """A row of `accounts` that may take effect later than its entry."""

    effective: datetime
    row: AccountRow


class CollateralValues:
    """The value of each account's assets, from the state's instant on.

    A haircut of which notice was given begins without an entry. So each entry tells how it changes all that is
    foreseen, and the rows up to any instant add up to the value at that instant.
    """

    def __init__(self, state: State) -> None:
        self._state = state
        self._foreseen = self._foresee(None)

    def changes(self, party: Party | None) -> Iterator[ValueChange]:
        """Since the last call. With `party`, no other party's holdings or their values can have changed."""
        now = self._state.now
        before = {row for row in self._foreseen if party in (None, row.party)}
        after = self._foresee(party)
        for row in sorted(before | after.keys()):
            differences = after.get(row, Steps()).copy()
            for moment, amount in self._foreseen.pop(row, Steps()).items():
                differences[max(moment, now)] -= amount
            for moment, amount in sorted(differences.items()):
                if amount:
                    yield ValueChange(moment, row._replace(held_minor=amount))
        self._foreseen |= after

    def _foresee(self, party: Party | None) -> dict[AccountRow, Steps]:
        accounts = (each for each in self._state.accounts.values() if each.assets and party in (None, each.party))
        return {empty_row(account): self._steps(account) for account in accounts}

    def _steps(self, account: Account) -> Steps:
        state = self._state
        now = state.now
        listings = (each for asset in account.assets for each in state.collateral.listed.get(asset, ()))
        days_ahead = sorted({each.effective for each in listings if each.effective > state.today})
        steps = Steps()
        try:
            for moment in (now, *(instant(day, state.rulebook.zone) for day in days_ahead)):
                state.now = moment
                steps[moment] = held(state, account) - account.cash - steps.total()
        finally:
            state.now = now
        return steps


def empty_row(account: Account) -> AccountRow:
    return AccountRow(account.party, account.service, account.tranche, account.currency, 0, 0, 0)
