"""What each entry changes, as rows of the standard tables.

Apart from the postings, the rows are differences in the state that the views read. Events would not do: a deposit
meets a demand, and a lower requirement cuts one, without any event saying so.
"""

from collections.abc import Iterable, Iterator

from msgspec.structs import asdict

from ledger import Entry
from ledger.derived.deadlines import on_its_day
from ledger.derived.defaults import borne
from ledger.events.collateral import PriceSet
from ledger.events.contributions import RateSet
from ledger.events.margins import ExposureRecorded, MarginRecorded
from ledger.events.returns import ObligationReopened
from ledger.keys import AccountKey, Party
from ledger.postings import postings_of
from ledger.postings.chart import party_of
from ledger.records.accounts import Account
from ledger.records.defaults import Table
from ledger.records.obligations import Obligation
from ledger.state import State
from ledger.store.snapshots import fold
from projections.figures import sole_party
from projections.sql import schema
from projections.sql.schema import AccountRow, FactRow, ObligationRow, PostedRow, ShareRow
from projections.sql.valuing import CollateralValues, ValueChange, empty_row

RowsByTable = dict[str, list[FactRow | ValueChange]]
Levels = dict[str, ObligationRow]  # one party's obligations as they stand, by reference
# These are most of a long book. The first two change no figure in the tables, and the others only values.
_RISK_DATA = (MarginRecorded, ExposureRecorded)
_PRICES = (RateSet, PriceSet)


class FactFold:
    """Folds entries into a state that it owns, in effective order, and tells what each has changed."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._keys = _keys_by_party(state)
        self._accounts = {key: _account_row(account) for key, account in state.accounts.items()}
        self._values = CollateralValues(state)
        self._obligations = {party: self._levels(party) for party in state.obligations}
        self._shares = self._borne()
        self._recoveries = self._returned()

    def step(self, entry: Entry) -> RowsByTable:
        # A payment that is returned takes from settled obligations, which the state has forgotten.
        stand_ins = [Obligation(**asdict(event), paid=event.amount) for event in _reopenings(entry)]
        archive = self._state.archive = stand_ins.copy()
        fold(self._state, entry)
        if all(isinstance(event, _RISK_DATA) for event in entry.events):
            return {}
        if all(isinstance(event, _PRICES) for event in entry.events):
            return _without_empty({schema.ACCOUNTS: list(self._values.changes(None))})
        party = sole_party(entry)
        settled = [each for each in archive if all(each is not stand_in for stand_in in stand_ins)]
        rows: RowsByTable = {
            schema.POSTINGS: list(_postings(entry)),
            schema.ACCOUNTS: [*self._account_changes(party), *self._values.changes(party)],
            schema.OBLIGATIONS: [*self._obligation_changes(party, settled), *self._unsettled(entry, stand_ins)],
        }
        if party is None:
            shares = self._borne()
            recoveries = self._returned()
            rows[schema.SHARES] = list(_share_changes(self._shares, shares))
            rows[schema.RECOVERIES] = list(_share_changes(self._recoveries, recoveries))
            self._shares = shares
            self._recoveries = recoveries
        return _without_empty(rows)

    def _account_changes(self, party: Party | None) -> Iterator[AccountRow]:
        accounts = self._state.accounts
        earlier = self._accounts
        if party is None or len(accounts) != len(earlier):
            keys: Iterable[AccountKey] = list(earlier | accounts)
            self._keys = _keys_by_party(self._state)
        else:
            keys = self._keys.get(party, ())
        for key in keys:
            if key not in accounts:  # as after a merger
                gone = earlier.pop(key)
                if gone.required_minor or gone.cash_minor:
                    yield _with_figures(gone, -gone.required_minor, -gone.cash_minor)
                continue
            after = _account_row(accounts[key])
            before = earlier.get(key) or _with_figures(after, 0, 0)
            earlier[key] = after
            if after != before:
                required = after.required_minor - before.required_minor
                yield _with_figures(after, required, after.cash_minor - before.cash_minor)

    def _unsettled(self, entry: Entry, stand_ins: list[Obligation]) -> Iterator[ObligationRow]:
        """What comes back into the state as an amount was counted when it was first demanded."""
        for event, stand_in in zip(_reopenings(entry), stand_ins, strict=True):
            if taken := event.amount - stand_in.amount:
                yield self._obligation_row(stand_in)._replace(amount_minor=-taken)

    def _obligation_changes(self, party: Party | None, settled: list[Obligation]) -> Iterator[ObligationRow]:
        for obligation in settled:
            before = self._obligations.get(obligation.party, {}).pop(obligation.id, None)
            yield from _moves(before, self._obligation_row(obligation))
        for each in list(self._obligations | self._state.obligations) if party is None else (party,):
            earlier = self._obligations.get(each, {})
            self._obligations[each] = self._levels(each)
            for reference, after in self._obligations[each].items():
                yield from _moves(earlier.pop(reference, None), after)
            for before in earlier.values():  # gone without being settled, as to another party
                yield from _moves(before, _terms(before))

    def _levels(self, party: Party) -> Levels:
        return {id: self._obligation_row(owed) for id, owed in self._state.obligations.get(party, {}).items()}

    def _obligation_row(self, owed: Obligation) -> ObligationRow:
        return ObligationRow(
            reference=owed.id,
            kind=owed.kind.value,
            direction="in" if owed.kind.to_house else "out",
            party=owed.party,
            service=owed.service,
            tranche=owed.tranche,
            cause=owed.cause,
            clause=owed.clause,
            raised=owed.raised,
            due=on_its_day(self._state, owed).due,
            currency=owed.currency,
            amount_minor=owed.amount,
            outstanding_minor=owed.outstanding,
        )

    def _borne(self) -> dict[ShareRow, int]:
        return self._amounts({name: borne(self._state, name) for name in self._state.defaults})

    def _returned(self) -> dict[ShareRow, int]:
        return self._amounts({name: default.returned for name, default in self._state.defaults.items()})

    def _amounts(self, tables: dict[Party, Table]) -> dict[ShareRow, int]:
        """Each under its row with an amount of nothing."""
        amounts = {}
        for defaulter, table in tables.items():
            for service, layers in table.items():
                currency = self._state.currency(service)
                for layer, parties in layers.items():
                    for party, amount in parties.items():
                        amounts[ShareRow(defaulter, service, layer, party, currency, 0)] = amount
        return amounts


def _without_empty(rows: RowsByTable) -> RowsByTable:
    return {table: found for table, found in rows.items() if found}


def _reopenings(entry: Entry) -> list[ObligationReopened]:
    return [event for event in entry.events if isinstance(event, ObligationReopened)]


def _keys_by_party(state: State) -> dict[Party, list[AccountKey]]:
    keys: dict[Party, list[AccountKey]] = {}
    for key, account in state.accounts.items():
        keys.setdefault(account.party, []).append(key)
    return keys


def _postings(entry: Entry) -> Iterable[PostedRow]:
    lines = [(event.topic, posting) for event in entry.events for posting in postings_of([event]) if posting.amount]
    for line, (topic, (account, currency, amount)) in enumerate(lines, 1):
        yield PostedRow(line, topic, ":".join(account), party_of(account) or None, currency, amount)


def _account_row(account: Account) -> AccountRow:
    return _with_figures(empty_row(account), account.required, account.cash)


def _with_figures(row: AccountRow, required: int, cash: int) -> AccountRow:
    """Cash is held at its amount. Other assets have rows of their own."""
    return row._replace(required_minor=required, cash_minor=cash, held_minor=cash)


def _moves(before: ObligationRow | None, after: ObligationRow) -> Iterator[ObligationRow]:
    """If its terms have changed, as when its day moves, it is taken back under the old and raised under the new."""
    if before == after:
        return
    if before and _terms(before) == _terms(after):
        yield _less(after, before)
        return
    if before:
        yield _less(_terms(before), before)
    if after != _terms(after):
        yield after


def _terms(row: ObligationRow) -> ObligationRow:
    return row._replace(amount_minor=0, outstanding_minor=0)


def _less(row: ObligationRow, other: ObligationRow) -> ObligationRow:
    amount = row.amount_minor - other.amount_minor
    return row._replace(amount_minor=amount, outstanding_minor=row.outstanding_minor - other.outstanding_minor)


def _share_changes(before: dict[ShareRow, int], after: dict[ShareRow, int]) -> Iterator[ShareRow]:
    for row in before | after if before != after else ():
        if change := after.get(row, 0) - before.get(row, 0):
            yield row._replace(amount_minor=change)
