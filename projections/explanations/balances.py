"""A balance, as the movements that add up to it."""

from collections import deque
from collections.abc import Iterator, Sequence

from ledger import Entry, History
from ledger.derived.interim import fenced_lots
from ledger.derived.valuation import held
from ledger.keys import ByAccount
from ledger.money import show
from ledger.postings import postings_of
from ledger.postings.chart import holding
from ledger.records.accounts import Account
from projections.explanations.explanation import Explanation, Line

SHOWN = 100


class Balances:
    def __init__(self, history: History, party: str) -> None:
        self.history = history
        own = (account for _, account in sorted(history.state.accounts.items()) if account.party == party)
        self.accounts = {holding(a.party, a.service, a.tranche): a for a in own}
        self.moves = {a.key: deque[tuple[Entry, int]]() for a in self.accounts.values()}

    def look_back(self, entries: Sequence[Entry]) -> None:
        """For the latest movements of each account, among the entries that name the party."""
        for entry in reversed(entries):
            if all(len(own) == SHOWN for own in self.moves.values()):
                break
            for key, amount in self._moved_by(entry).items():
                if amount and len(self.moves[key]) < SHOWN:
                    self.moves[key].appendleft((entry, amount))

    def _moved_by(self, entry: Entry) -> ByAccount[int]:
        sums: ByAccount[int] = {}
        for name, currency, amount in postings_of(entry.events):
            if (account := self.accounts.get(name)) and currency == account.currency:
                sums[account.key] = sums.get(account.key, 0) - amount
        return sums

    def explanations(self) -> Iterator[Explanation]:
        for a in self.accounts.values():
            entries = [entry.number for entry, _ in self.moves[a.key]]
            yield Explanation(
                "balance", a.tranche, "", a.service, "", a.party, self.history.entry, self._lines(a), entries
            )

    def _lines(self, account: Account) -> list[Line]:
        state = self.history.state
        moves = self.moves[account.key]
        zone = self.history.rulebook.zone
        figures = [(f"{e.at.astimezone(zone):%Y-%m-%d} {e.verb}, entry {e.number}", amount) for e, amount in moves]
        if earlier := account.cash - sum(amount for _, amount in moves):
            figures.insert(0, ("brought forward; dfl statement lists it", earlier))
        value = held(state, account)
        if value != account.cash:
            figures.append(("other assets after haircut; dfl collateral lists them", value - account.cash))
        figures.append(("held", value))
        for fence, amount in fenced_lots(state, account).items():
            kind, _, name = fence.partition(":")
            figures.append(
                (f"of which ring-fenced {'until' if kind == 'window' else 'in the period of'} {name}", amount)
            )
        return [(label, show(amount, account.currency)) for label, amount in figures]
