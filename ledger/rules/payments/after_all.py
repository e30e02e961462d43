"""Money that comes after all: it takes a write-off back, as far as the debt would still be due."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from ledger.events import Event
from ledger.events.defaults import CallsAllocated, CollateralFellShort, LayerApplied
from ledger.events.endings import WRITTEN_OFF
from ledger.events.obligations import ObligationKind, ObligationRaised
from ledger.keys import Party
from ledger.records.fund import State
from ledger.records.obligations import BadDebt
from ledger.rules.deciding import Occasion, after
from ledger.rules.defaults.rerun import check_figures_are_realised
from ledger.rules.obligations import debt_written_off, demand
from ledger.rules.payments.write_offs import is_for_a_loss, old_share_moved, with_share_written_off


def revived(state: State, occasion: Occasion, party: Party, paid: BadDebt) -> Iterator[Event]:
    """Make up to so much of what was written off owed again, whatever its cause, as far as it would still be due."""
    amount = paid.amount
    events: list[Event] = []
    for debt in state.bad_debts.get(party, ()):
        if amount > 0 and debt.amount and replace(debt, cause=paid.cause).is_like(paid):
            state = after(state, events) if events else state
            events = _revive(state, occasion.within("revived", debt.cause), party, debt, amount)
            amount -= _raised(events, party, debt)
            yield from events


def _revive(state: State, occasion: Occasion, party: Party, debt: BadDebt, amount: int) -> list[Event]:
    clause = state.rulebook.losses.clause
    owed = partial(demand, occasion, debt.kind, party, debt.service, debt.currency, due=state.today, clause=clause)
    if not is_for_a_loss(state, debt):
        amount = min(amount, debt.amount)
        again = owed(amount, cause=debt.cause, against=WRITTEN_OFF)
        return [debt_written_off(party, debt, -amount), again, *old_share_moved(state, party, debt, -amount)]
    check_figures_are_realised(state, clause)
    events = with_share_written_off(state, occasion, party, debt, -min(amount, debt.amount)).events
    allocations = (each for each in events if isinstance(each, CallsAllocated) and each.service == debt.service)
    if (called := sum(each.amounts.get(party, 0) for each in allocations if each.defaulter == debt.cause)) > 0:
        events.append(CallsAllocated(defaulter=debt.cause, service=debt.service, amounts={party: -called}))
        events.append(owed(called, cause=debt.cause))
    # The party is paying the whole debt, so what the rerun has set off against it is owed to the party again.
    if (set_off := _share_added(events, party, debt) - _raised(events, party, debt)) > 0:
        own = occasion.within("whole")
        events += (
            demand(
                own, kind, party, debt.service, debt.currency, set_off, due=state.today, clause=clause, cause=debt.cause
            )
            for kind in (debt.kind, ObligationKind.REDISTRIBUTION)
        )
    return events


def _share_added(events: Iterable[Event], party: Party, debt: BadDebt) -> int:
    """What a rerun lays on the party for that default, and no account pays."""
    if debt.kind == ObligationKind.LOSS_SHARE:
        shortfalls = (event for event in events if isinstance(event, CollateralFellShort))
        return sum(each.amount for each in shortfalls if (each.party, each.claim) == (party, debt.service))
    called = (event for event in events if isinstance(event, LayerApplied) and event.funding == "call")
    own = (each for each in called if (each.defaulter, each.service) == (debt.cause, debt.service))
    return sum(share.amount for each in own for share in each.shares if share.party == party)


def _raised(events: Iterable[Event], party: Party, debt: BadDebt) -> int:
    raised = (event for event in events if isinstance(event, ObligationRaised) and event.party == party)
    return sum(event.amount for event in raised if (event.kind, event.service) == (debt.kind, debt.service))
