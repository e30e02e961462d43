"""Netting a change in what a party bears or gets back against what it owes or is owed for the same default."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ledger.events import Event
from ledger.events.defaults import CallsAllocated
from ledger.rules.deciding import Occasion
from ledger.rules.obligations import cut, demand, outstanding
from ledger.state import State


@dataclass(slots=True)
class Change:
    called: int = 0  # more to bear in a layer that is paid on demand
    short: int = 0  # more to bear than its collateral could pay
    withheld: int = 0  # less to bear in a layer whose money the house has kept back, as a negative figure
    returned: int = 0  # more given back from recoveries


@dataclass(slots=True)
class Netting:
    changes: dict[tuple[str, str], dict[str, Change]] = field(default_factory=dict)

    def of(self, defaulter: str, service: str, party: str) -> Change:
        return self.changes.setdefault((defaulter, service), {}).setdefault(party, Change())

    def settle(self, state: State, occasion: Occasion, *, set_off: bool = True) -> Iterator[Event]:
        for (defaulter, service), changes in self.changes.items():
            allocated: dict[str, int] = {}
            for party, change in sorted(changes.items()):
                yield from _net(state, occasion, defaulter, service, party, change, allocated, set_off)
            if amounts := {party: amount for party, amount in allocated.items() if amount}:
                yield CallsAllocated(defaulter=defaulter, service=service, amounts=amounts)


def _net(
    state: State,
    occasion: Occasion,
    defaulter: str,
    service: str,
    party: str,
    change: Change,
    allocated: dict[str, int],
    set_off: bool,
) -> Iterator[Event]:
    """A credit cancels unpaid calls before anything is paid out, and a charge cancels unpaid credits."""
    rulebook = state.rulebook
    rest = change.called + change.short + change.withheld - change.returned
    opposite = ("redistribution", "refund") if rest > 0 else ("guarantee", "loss-share", "clawback")
    unpaid = [owed for owed in state.owed(party, *opposite, service=service) if owed.cause == defaulter]
    if rest < 0 and not set_off:
        unpaid = [owed for owed in unpaid if owed.kind != "guarantee"]
    if rest > 0:
        yield from cut(unpaid, rest)
        rest = max(0, rest - outstanding(unpaid))
        allocated[party] = min(rest, max(0, change.called))
        rest -= allocated[party]
        kind = "loss-share" if change.short > 0 else "clawback"
    else:
        allocated[party] = -min(-rest, state.defaults[defaulter].uncalled.get(service, {}).get(party, 0))
        rest = allocated[party] - rest
        yield from cut(unpaid, rest)
        rest -= outstanding(unpaid)
        kind = "redistribution" if change.returned > 0 else "refund"
    if rest > 0:
        days = rulebook.requirements.notice_days if kind == "loss-share" else rulebook.recovery.due_days
        clause = rulebook.recovery.clause if kind == "redistribution" else rulebook.losses.clause
        currency, due = state.currency(service), state.business_days_on(days)
        yield demand(occasion, kind, party, service, currency, rest, due=due, clause=clause, cause=defaulter)
