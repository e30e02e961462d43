"""Each party's figures in a state, and how they change from entry to entry. Statements and comparisons rest on this."""

from collections.abc import Collection, Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

from ledger import Entry, History
from ledger.derived.deadlines import exit_releases, gaps_to_meet, stated_exit_releases
from ledger.derived.defaults import all_shares, borne, table_of
from ledger.derived.interim import ring_fenced
from ledger.derived.valuation import held
from ledger.events.contributions import ReleaseApproved, ReleaseRejected, ReleaseSettled
from ledger.events.notices import DeliveryRecorded, NoticeIssued
from ledger.events.parties import PartyDescribed
from ledger.records.accounts import Account
from ledger.records.defaults import Table
from ledger.records.obligations import Obligation
from ledger.records.rounds import Share
from ledger.state import State
from ledger.store.snapshots import fold
from ledger.values import CONTRIBUTION
from projections.grouping import grouped


class PartyFigure(NamedTuple):
    """Names one figure of one party, such as what it holds or owes."""

    party: str
    service: str
    currency: str
    name: str

    @property
    def order(self) -> tuple[str, ...]:
        """Tables list each figure for all parties before the next."""
        return self.service, self.currency, self.name, self.party


Figures = dict[PartyFigure, int]
_RELEASE_STEPS = {ReleaseApproved, ReleaseRejected, ReleaseSettled}
_PAPERWORK = (PartyDescribed, NoticeIssued, DeliveryRecorded)


def account_order(account: Account) -> tuple[str, bool, str, str]:
    """Tables list each service's contributions before the house's tranches."""
    return account.service, account.tranche != CONTRIBUTION, account.tranche, account.party


def accounts_of(state: State, party: str | None, service: str | None) -> list[Account]:
    """In the order of tables. None stands for every party, or every service."""
    chosen = (a for a in state.accounts.values() if party in (None, a.party) and service in (None, a.service))
    return sorted(chosen, key=account_order)


def borne_by(history: History, defaulter: str, party: str | None) -> Table:
    """As `borne`, for one party or for all. A server sorts the shares by party once, for all the members who ask."""
    if party is None:
        return borne(history.state, defaulter)
    shares = history.shared("shares by party", lambda: _shares_by_party(history.state))
    return table_of(shares.get(party, ()), defaulter)


def _shares_by_party(state: State) -> dict[str, list[Share]]:
    return grouped(all_shares(state), lambda share: share.party)


def figures(state: State) -> Figures:
    """All that the views balances, waterfall, recoveries and obligations show of each party."""
    found = _standing(state, state.accounts.values(), state.obligations)
    for defaulter, default in state.defaults.items():
        for verb, table in (("bore", borne(state, defaulter)), ("got back", default.returned)):
            for service, layers in table.items():
                for layer, parties in layers.items():
                    name = f"{verb}: {layer}, default of {defaulter}"
                    currency = state.currency(service)
                    found.update({PartyFigure(party, service, currency, name): n for party, n in parties.items()})
    return found


def compared_figures(state: State) -> Figures:
    """For setting two runs of a book side by side: with leavers' releases, whichever revision each is under."""
    return figures(state) | _owed(exit_releases(state, state.accounts.values()))


def _standing(state: State, accounts: Collection[Account], parties: Iterable[str]) -> Figures:
    found: Figures = {}
    for a in accounts:
        tranche = "" if a.tranche == CONTRIBUTION else f": {a.tranche}"
        for name, amount in (
            ("required", a.required),
            ("held", held(state, a)),
            ("ring-fenced", ring_fenced(state, a)),
        ):
            found[PartyFigure(a.party, a.service, a.currency, name + tranche)] = amount
    raised = (obligation for party in parties for obligation in state.obligations.get(party, {}).values())
    return found | _owed([*raised, *stated_exit_releases(state, accounts), *gaps_to_meet(state, accounts)])


def _owed(obligations: Iterable[Obligation]) -> Figures:
    found: Figures = {}
    for o in obligations:
        key = PartyFigure(o.party, o.service, o.currency, f"{'owes' if o.kind.to_house else 'is owed'}: {o.kind}")
        found[key] = found.get(key, 0) + o.outstanding
    return found


def changes(before: Figures, after: Figures) -> Figures:
    return {key: change for key in {**before, **after} if (change := after.get(key, 0) - before.get(key, 0))}


def steps(state: State, entries: Iterable[Entry], until: datetime) -> Iterator[tuple[Entry, Figures]]:
    """Fold the entries into `state`, giving what each changes. What the passage of time changes is left out."""
    accounts: dict[str, list[Account]] = {}
    counted = -1

    def of(party: str | None) -> Figures:
        nonlocal counted
        if party is None:
            return figures(state)
        if counted != len(state.accounts):
            accounts.clear()
            for account in state.accounts.values():
                accounts.setdefault(account.party, []).append(account)
            counted = len(state.accounts)
        return _standing(state, accounts.get(party, ()), (party,))

    for entry in entries:
        state.now = entry.at
        party = sole_party(entry)
        before = of(party)
        fold(state, entry)
        yield entry, changes(before, of(party))
    state.now = until


def sole_party(entry: Entry) -> str | None:
    """The one party whose own account is all that an entry can change, as with most of a long book."""
    if len(entry.events) == 1 and isinstance(entry.events[0], _PAPERWORK):
        return entry.events[0].party
    own = [event for event in entry.events if type(event) not in _RELEASE_STEPS]
    parties = {None if hasattr(event, "defaulter") else getattr(event, "party", None) for event in own}
    if len(own) < len(entry.events):  # the command names a release, and only its other events say whose
        return parties.pop() if len(parties) == 1 else None
    member = entry.data["command"].get("member")
    return member if parties <= {member} and "service" in entry.data["command"] else None
