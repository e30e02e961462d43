"""Netting a change in what a party bears or gets back against what it owes or is owed for the same default."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ledger.derived.calls import unrequested
from ledger.events import Event
from ledger.events.defaults import CallsAllocated
from ledger.events.obligations import ObligationKind
from ledger.keys import ByParty, Party, ServiceName
from ledger.money import add_to_total
from ledger.records.fund import State
from ledger.records.obligations import Obligation, outstanding, parts
from ledger.revising import revised
from ledger.rules.deciding import Occasion
from ledger.rules.obligations import cut, cut_by, demand, take_back, written_off


class DefaultInService(NamedTuple):
    """The scope within which a party's claims and debts are netted."""

    defaulter: Party
    service: ServiceName


@dataclass(slots=True)
class NetChange:
    """What one entry changes for one party, in one default and service, that no account settles."""

    called: int = 0  # more to bear in a layer that is paid on demand
    short: int = 0  # more to bear than its collateral could pay
    withheld: int = 0  # less to bear in a layer whose money the house has kept back, as a negative figure
    returned: int = 0  # more given back from recoveries


@dataclass(slots=True)
class Netting:
    """Gathers the changes of one entry, and turns what is left of them into obligations."""

    changes: dict[DefaultInService, ByParty[NetChange]] = field(default_factory=dict)

    def of(self, defaulter: Party, service: ServiceName, party: Party) -> NetChange:
        return self.changes.setdefault(DefaultInService(defaulter, service), {}).setdefault(party, NetChange())

    def settle(self, state: State, occasion: Occasion, *, set_off: bool = True) -> Iterator[Event]:
        for scope, changes in self.changes.items():
            lapsing = calls_lapsing(state, scope, changes)
            amounts: ByParty[int] = {}
            met: ByParty[int] = {}
            paid: ByParty[int] = {}
            for party, change in sorted(changes.items()):
                owing = _Owing(state, occasion, scope, party, set_off)
                yield from owing.net(change, lapsing.get(party, 0))
                add_to_total(amounts, party, owing.to_call)
                if tells_what_is_met(state):
                    add_to_total(met, party, owing.met_uncalled(change))
                    add_to_total(paid, party, owing.paid_already(change))
            if amounts or met or paid:
                defaulter, service = scope
                yield CallsAllocated(defaulter=defaulter, service=service, amounts=amounts, met=met, paid=paid)


@revised
def tells_what_is_met(state: State) -> bool:
    """A share that a recovery meets has not been requested, so it is weighed again with what waits to be called."""
    return True


@revised
def calls_lapsing(state: State, scope: DefaultInService, changes: ByParty[NetChange]) -> ByParty[int]:
    """How much of what waits to be called goes with a fall in the share, whatever else the party comes to owe."""
    uncalled = state.defaults[scope.defaulter].uncalled.get(scope.service, {})
    falls = {party: -change.called for party, change in changes.items() if change.called < 0 and party in uncalled}
    if not falls:
        return {}
    still_unrequested = unrequested(state, *scope) - Counter(falls)
    return dict(Counter(uncalled) - still_unrequested)


@revised
def undone_first(state: State, clawbacks: list[Obligation]) -> list[Obligation]:
    """A party owes a clawback only while it has been paid more than its share, so a larger share cuts that first."""
    return clawbacks


@revised
def keeps_its_refund(state: State, scope: DefaultInService, party: Party, change: NetChange) -> bool:
    """Where a haircut stands in for its call. Netted against a recovery that comes back, it would pay the call."""
    is_bridged = state.defaults[scope.defaulter].bridged.get(scope.service, {}).get(party, 0) > 0
    return is_bridged and change == NetChange(returned=change.returned)


@dataclass
class _Owing:
    """One party's claims and debts in one default and service, as a change is netted against them."""

    state: State
    occasion: Occasion
    scope: DefaultInService
    party: Party
    set_off: bool
    to_call: int = 0  # the change in what waits to be called
    undone: Counter[str] = field(default_factory=Counter)  # of each clawback, by its id

    def net(self, change: NetChange, lapsing: int) -> Iterator[Event]:
        self.to_call = -lapsing
        clawbacks = undone_first(self.state, self._unpaid(ObligationKind.CLAWBACK))
        undone = max(0, min(change.returned, outstanding(clawbacks)))
        for clawback, part in parts(reversed(clawbacks), undone):
            self.undone[clawback.id] = part
            yield cut_by(clawback, part)
        more = change.called + lapsing + change.short + change.withheld - change.returned + undone
        yield from self._charge(more, change) if more > 0 else self._credit(-more, change)

    def met_uncalled(self, change: NetChange) -> int:
        """After `net`: the change in the part of its share that is neither requested nor waiting to be called."""
        return max(-self._met(), change.called - self.paid_already(change) - self.to_call)

    def paid_already(self, change: NetChange) -> int:
        """After `net`: the rise in its share that the house still holds from an earlier call."""
        return min(max(0, change.called - self.to_call), outstanding(self._unpaid(ObligationKind.REFUND)))

    def _met(self) -> int:
        return self.state.defaults[self.scope.defaulter].met_uncalled.get(self.scope.service, {}).get(self.party, 0)

    def _charge(self, amount: int, change: NetChange) -> Iterator[Event]:
        """It cancels unpaid credits before anything is asked for."""
        refunds = [] if keeps_its_refund(self.state, self.scope, self.party, change) else [ObligationKind.REFUND]
        credits = self._unpaid(ObligationKind.REDISTRIBUTION, *refunds)
        yield from cut(credits, amount)
        amount = max(0, amount - outstanding(credits))
        no_longer_met = min(self._met(), max(0, -change.returned))  # the recovery has gone elsewhere
        as_call = min(amount, max(0, change.called + no_longer_met))
        self.to_call += as_call
        kind = ObligationKind.LOSS_SHARE if change.short > 0 else ObligationKind.CLAWBACK
        yield from self._demand(kind, amount - as_call)

    def _credit(self, amount: int, change: NetChange) -> Iterator[Event]:
        """It cancels what is not yet called, then what is unpaid or written off, before anything is paid out."""
        defaulter, service = self.scope
        uncalled = self.state.defaults[defaulter].uncalled.get(service, {}).get(self.party, 0)
        cancelled = min(amount, uncalled + self.to_call)
        self.to_call -= cancelled
        amount -= cancelled
        if not self.set_off:  # a call still falls with its own share
            unpaid = self._unpaid(ObligationKind.GUARANTEE)
            fall = max(0, min(amount, -change.called, outstanding(unpaid)))
            yield from cut(unpaid, fall)
            amount -= fall
        calls = [ObligationKind.GUARANTEE] if self.set_off else []
        debts = self._unpaid(*calls, ObligationKind.LOSS_SHARE, ObligationKind.CLAWBACK)
        yield from cut(debts, amount)
        amount -= outstanding(debts)
        given_up = written_off(self.state, self.party, ObligationKind.CLAWBACK, service, defaulter)
        yield from take_back(self.state, self.occasion, self.party, given_up, amount)
        amount -= sum(debt.amount for debt in given_up)
        freed = min(self._met(), max(0, -change.called))  # the recovery had met a share that has fallen
        kind = ObligationKind.REDISTRIBUTION if change.returned + freed > 0 else ObligationKind.REFUND
        yield from self._demand(kind, amount)

    def _unpaid(self, *kinds: ObligationKind) -> list[Obligation]:
        owed = self.state.owed(self.party, *kinds, service=self.scope.service)
        own = (each for each in owed if each.cause == self.scope.defaulter)
        return [replace(each, amount=each.amount - self.undone[each.id]) for each in own]

    def _demand(self, kind: ObligationKind, amount: int) -> Iterator[Event]:
        if amount <= 0:
            return
        defaulter, service = self.scope
        rulebook = self.state.rulebook
        days = rulebook.requirements.notice_days if kind == ObligationKind.LOSS_SHARE else rulebook.recovery.due_days
        clause = rulebook.recovery.clause if kind == ObligationKind.REDISTRIBUTION else rulebook.losses.clause
        currency = self.state.currency(service)
        due = self.state.business_days_on(days)
        yield demand(
            self.occasion, kind, self.party, service, currency, amount, due=due, clause=clause, cause=defaulter
        )
