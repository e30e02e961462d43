"""How each account in the fund got from its opening to its closing balance.

The balances come from the state, and the movements from the postings, which are folded apart from it. So whatever
has postings is counted, even if it is of no kind that has a column.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

from ledger import Entry, History
from ledger.derived.valuation import held, value
from ledger.instants import TICK
from ledger.keys import AccountKey, ByAccount, CurrencyCode
from ledger.postings import Posting, postings_of
from ledger.postings.chart import Name, holding
from ledger.records.accounts import Account
from ledger.state import State
from ledger.store.snapshots import fold
from projections.agreement import disagreements, require_agreement, trial_balance_of, unbalanced
from projections.figures import account_order
from projections.year_end.kinds import MovementKind, Posted, kind_of_movement, without_cash

LedgerKey = tuple[Name, CurrencyCode]


class MovementCause(NamedTuple):
    """`command` is empty for a change in value that prices, rates and haircuts made."""

    kind: MovementKind
    command: str


@dataclass(slots=True)
class RolledAccount:
    """Amounts are in minor units of the account's currency, and assets count after haircut."""

    account: Account
    opening: int = 0
    closing: int = 0
    amounts: Counter[MovementCause] = field(default_factory=Counter)
    entries: Counter[MovementCause] = field(default_factory=Counter)

    def total(self, kind: MovementKind) -> int:
        return sum(amount for cause, amount in self.amounts.items() if cause.kind is kind)


class FundHolding(NamedTuple):
    """What one general-ledger account stands for in the fund. `asset` is empty for the account's own currency."""

    account: Account
    asset: str


class Rolled:
    """One period. It is refused unless the postings agree with the balances at both of its ends.

    `opening`, `debits`, `credits` and `closing` are the general ledger's, where a debit balance is positive.
    """

    def __init__(self, history: History, start: datetime) -> None:
        before = history.at(start - TICK)
        trial, wrong = trial_balance_of(before)
        require_agreement(wrong)
        state = before.state
        self.opening = dict(trial.balances)
        self.debits: Counter[LedgerKey] = Counter()
        self.credits: Counter[LedgerKey] = Counter()
        self._accounts: ByAccount[RolledAccount] = {}
        self._by_name: dict[Name, Account] = {}
        for account in state.accounts.values():
            self._rolled(account).opening = held(state, account)
        for entry in history.entries(start):
            fold(state, entry)
            if not trial.post(entry.events):
                require_agreement([unbalanced(entry.number)])
            self._count(state, entry)
        require_agreement(disagreements(trial, history.state))
        self.closing = trial.balances
        self._close(history.state)

    @property
    def accounts(self) -> list[RolledAccount]:
        """In the order of the view `balances`."""
        return sorted(self._accounts.values(), key=lambda rolled: account_order(rolled.account))

    def holding_of(self, name: Name, currency: CurrencyCode) -> FundHolding | None:
        """None for an account that holds nobody's part of the fund."""
        match name:
            case ("liabilities", "custody", service, party, asset):
                account = self._by_name.get(holding(party, service))
                return FundHolding(account, asset) if account else None
        if account := self._by_name.get(name):
            return FundHolding(account, "" if currency == account.currency else currency)
        return None

    def _rolled(self, account: Account) -> RolledAccount:
        if account.key not in self._accounts:
            account = replace(account)  # the state's own passes to the successor in a merger
            self._accounts[account.key] = RolledAccount(account)
            self._by_name[holding(account.party, account.service, account.tranche)] = account
        return self._accounts[account.key]

    def _count(self, state: State, entry: Entry) -> None:
        posted = [Posted(event, found) for event in entry.events if (found := postings_of([event]))]
        for key in state.accounts.keys() - self._accounts.keys() if posted else ():
            self._rolled(state.accounts[key])
        moved: Counter[tuple[AccountKey, MovementKind]] = Counter()
        for event, postings in posted:
            for name, currency, amount in postings:
                (self.debits if amount > 0 else self.credits)[name, currency] += abs(amount)
            changes = self._changes(state, postings)
            kind = kind_of_movement(event, postings, is_between_accounts=len(changes) > 1)
            for key, amount in changes.items():
                moved[key, without_cash(kind, self._accounts[key].account, posted)] += amount
        for (key, kind), amount in moved.items():
            if amount:
                cause = MovementCause(kind, entry.verb)
                self._accounts[key].amounts[cause] += amount
                self._accounts[key].entries[cause] += 1

    def _changes(self, state: State, postings: Sequence[Posting]) -> Counter[AccountKey]:
        """What one event does to each account. An asset moves at its value of that moment."""
        changes: Counter[AccountKey] = Counter()
        for name, currency, amount in postings:
            if own := self.holding_of(name, currency):
                changes[own.account.key] -= value(state, own.account, own.asset, amount) if own.asset else amount
        return changes

    def _close(self, state: State) -> None:
        """Every quantity has been tied, so all that the movements leave is a change in what assets are worth."""
        for account in state.accounts.values():
            self._rolled(account).closing = held(state, account)
        for rolled in self._accounts.values():
            if rest := rolled.closing - rolled.opening - rolled.amounts.total():
                rolled.amounts[MovementCause(MovementKind.REVALUATION, "")] = rest
