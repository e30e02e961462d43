"""Netting a change in what a party bears or gets back against what it owes or is owed for the same default."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ledger.events import Event
from ledger.events.defaults import CallsAllocated
from ledger.events.obligations import ObligationKind
from ledger.keys import ByParty, Party, ServiceName
from ledger.records.fund import State
from ledger.records.obligations import outstanding
from ledger.rules.deciding import Occasion
from ledger.rules.obligations import cut, demand, take_back, written_off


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
        for (defaulter, service), changes in self.changes.items():
            allocated: ByParty[int] = {}
            for party, change in sorted(changes.items()):
                yield from _net(state, occasion, defaulter, service, party, change, allocated, set_off)
            if amounts := {party: amount for party, amount in allocated.items() if amount}:
                yield CallsAllocated(defaulter=defaulter, service=service, amounts=amounts)


def _net(
    state: State,
    occasion: Occasion,
    defaulter: Party,
    service: ServiceName,
    party: Party,
    change: NetChange,
    allocated: ByParty[int],
    set_off: bool,
) -> Iterator[Event]:
    """A credit cancels unpaid calls before anything is paid out, and a charge cancels unpaid credits."""
    rulebook = state.rulebook
    rest = change.called + change.short + change.withheld - change.returned
    opposite = (
        (ObligationKind.REDISTRIBUTION, ObligationKind.REFUND)
        if rest > 0
        else (ObligationKind.GUARANTEE, ObligationKind.LOSS_SHARE, ObligationKind.CLAWBACK)
    )
    unpaid = [owed for owed in state.owed(party, *opposite, service=service) if owed.cause == defaulter]
    if rest < 0 and not set_off:
        unpaid = [owed for owed in unpaid if owed.kind != ObligationKind.GUARANTEE]
    if rest > 0:
        yield from cut(unpaid, rest)
        rest = max(0, rest - outstanding(unpaid))
        allocated[party] = min(rest, max(0, change.called))
        rest -= allocated[party]
        kind = ObligationKind.LOSS_SHARE if change.short > 0 else ObligationKind.CLAWBACK
    else:
        allocated[party] = -min(-rest, state.defaults[defaulter].uncalled.get(service, {}).get(party, 0))
        rest = allocated[party] - rest
        yield from cut(unpaid, rest)
        rest -= outstanding(unpaid)
        given_up = written_off(state, party, ObligationKind.CLAWBACK, service, defaulter)
        yield from take_back(state, occasion, party, given_up, rest)
        rest -= sum(debt.amount for debt in given_up)
        kind = ObligationKind.REDISTRIBUTION if change.returned > 0 else ObligationKind.REFUND
    if rest > 0:
        days = rulebook.requirements.notice_days if kind == ObligationKind.LOSS_SHARE else rulebook.recovery.due_days
        clause = rulebook.recovery.clause if kind == ObligationKind.REDISTRIBUTION else rulebook.losses.clause
        currency = state.currency(service)
        due = state.business_days_on(days)
        yield demand(occasion, kind, party, service, currency, rest, due=due, clause=clause, cause=defaulter)
