"""How each account in the fund got from its opening to its closing balance.

The balances come from the state, and the movements from the postings, which are folded apart from it. Nothing here
names a command or an event, so whatever has postings is counted.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from ledger import Entry, History, Refusal
from ledger.derived.valuation import held, value
from ledger.instants import TICK
from ledger.keys import AccountKey, ByAccount, CurrencyCode
from ledger.records.accounts import Account
from ledger.state import State
from ledger.store.snapshots import fold
from ledger.values import CONTRIBUTION
from projections.postings import Posting, postings_of
from projections.postings.agreement import disagreements, trial_balance_of
from projections.postings.chart import Name, clearing, holding

LedgerKey = tuple[Name, CurrencyCode]


class MovementKind(StrEnum):
    """The columns of a roll-forward, in their order."""

    PAID_IN = "paid_in"
    PAID_OUT = "paid_out"
    ASSETS_IN = "assets_in"
    ASSETS_OUT = "assets_out"
    DEFAULT_LOSSES = "default_losses"
    OTHER_LOSSES = "other_losses"
    SET_OFF = "set_off"
    TRANSFERS = "transfers"
    OTHER = "other"
    REVALUATION = "revaluation"


# By the beginning of the name of an account on the other side. The first that is found decides.
_BY_OTHER_SIDE = {
    clearing("close-out"): MovementKind.DEFAULT_LOSSES,
    clearing("non-default-losses"): MovementKind.OTHER_LOSSES,
    ("assets", "claims"): MovementKind.SET_OFF,
}
_KEPT = (("assets", "cash"), ("assets", "custody"))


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
        _refuse(wrong)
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
                _refuse([f"the postings of entry {entry.number} do not balance"])
            self._count(state, entry)
        _refuse(list(disagreements(trial, history.state)))
        self.closing = trial.balances
        self._close(history.state)

    @property
    def accounts(self) -> list[RolledAccount]:
        """In the order of the view `balances`."""
        return sorted(self._accounts.values(), key=_order)

    def holding_of(self, name: Name, currency: CurrencyCode) -> FundHolding | None:
        """None for an account that holds nobody's part of the fund."""
        match name:
            case ("liabilities", "custody", service, party, asset):
                return FundHolding(self._by_name[holding(party, service)], asset)
        if account := self._by_name.get(name):
            return FundHolding(account, "" if currency == account.currency else currency)
        return None

    def _rolled(self, account: Account) -> RolledAccount:
        if account.key not in self._accounts:
            self._accounts[account.key] = RolledAccount(account)
            self._by_name[holding(account.party, account.service, account.tranche)] = account
        return self._accounts[account.key]

    def _count(self, state: State, entry: Entry) -> None:
        if len(state.accounts) != len(self._accounts):
            for account in state.accounts.values():
                self._rolled(account)
        moved: Counter[tuple[AccountKey, MovementKind]] = Counter()
        for event in entry.events:
            if postings := postings_of([event]):
                for name, currency, amount in postings:
                    (self.debits if amount > 0 else self.credits)[name, currency] += abs(amount)
                for key, kind, amount in self._movements(state, postings):
                    moved[key, kind] += amount
        for (key, kind), amount in moved.items():
            if amount:
                cause = MovementCause(kind, entry.verb)
                self._accounts[key].amounts[cause] += amount
                self._accounts[key].entries[cause] += 1

    def _movements(self, state: State, postings: Sequence[Posting]) -> Iterator[tuple[AccountKey, MovementKind, int]]:
        """What one event does to each account. An asset moves at its value of that moment."""
        changes: ByAccount[Counter[str]] = {}
        outside = set()
        for name, currency, amount in postings:
            if own := self.holding_of(name, currency):
                worth = value(state, own.account, own.asset, amount) if own.asset else amount
                changes.setdefault(own.account.key, Counter())[own.asset] -= worth
            else:
                outside.add(name)
        named = _named_by(outside) or (MovementKind.TRANSFERS if len(changes) > 1 else None)
        for key, by_asset in changes.items():
            yield key, named or _in_or_out(by_asset, outside), by_asset.total()

    def _close(self, state: State) -> None:
        """Every quantity has been tied, so all that the movements leave is a change in what assets are worth."""
        for account in state.accounts.values():
            self._rolled(account).closing = held(state, account)
        for rolled in self._accounts.values():
            if rest := rolled.closing - rolled.opening - rolled.amounts.total():
                rolled.amounts[MovementCause(MovementKind.REVALUATION, "")] = rest


def _named_by(outside: Collection[Name]) -> MovementKind | None:
    for beginning, kind in _BY_OTHER_SIDE.items():
        if any(name[: len(beginning)] == beginning for name in outside):
            return kind
    return None


def _in_or_out(by_asset: Counter[str], outside: Collection[Name]) -> MovementKind:
    if any(name[:2] not in _KEPT for name in outside):
        return MovementKind.OTHER
    if "" not in by_asset:
        return MovementKind.ASSETS_IN if by_asset.total() > 0 else MovementKind.ASSETS_OUT
    if len(by_asset) > 1:  # an asset is sold, and the account gains its haircut
        return MovementKind.REVALUATION
    return MovementKind.PAID_IN if by_asset.total() > 0 else MovementKind.PAID_OUT


def _order(rolled: RolledAccount) -> tuple[str, bool, str, str]:
    account = rolled.account
    return account.service, account.tranche != CONTRIBUTION, account.tranche, account.party


def _refuse(wrong: Sequence[str]) -> None:
    if wrong:
        raise Refusal("postings-disagree", "; ".join(wrong[:5]))
