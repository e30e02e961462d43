"""Obligations as they stand at the instant asked about."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from datetime import time
from typing import TYPE_CHECKING

from ledger.events.membership import RequirementNotified
from ledger.references import creditor_reference
from ledger.state.exits import release_day, repayable
from ledger.state.obligations import Obligation
from ledger.state.releases import pending
from ledger.state.schedule import moved
from ledger.values import CONTRIBUTION

if TYPE_CHECKING:
    from ledger.state.fund import State


def current_obligations(state: State) -> Iterator[Obligation]:
    """Those in the state, each on the day that it is now due, and leavers' releases, which no entry raises."""
    for own in state.obligations.values():
        yield from (on_its_day(state, obligation) for obligation in own.values())
    yield from exit_releases(state)


def on_its_day(state: State, obligation: Obligation) -> Obligation:
    """A requirement follows the contribution days, which an interim period or an additional day changes."""
    if not (obligation.scheduled and state.rulebook.requirements.contribution_days):
        return obligation
    due = moved(state, obligation.service, obligation.raised, obligation.due)
    return obligation if due == obligation.due else replace(obligation, due=due)


def bring_forward(state: State, notice: RequirementNotified) -> None:
    """The whole of a new requirement is due on its day, also what was waiting for a later contribution day.

    An admission is due at once, and so brings nothing forward.
    """
    for owed in state.owed(notice.party, "contribution", service=notice.service):
        if owed.scheduled and state.today < notice.due < on_its_day(state, owed).due:
            owed.due, owed.clause, owed.scheduled = notice.due, notice.clause, notice.scheduled


def exit_releases(state: State) -> Iterator[Obligation]:
    for account in state.accounts.values() if state.exits else ():
        party, service = account.party, account.service
        if account.tranche != CONTRIBUTION or (due := release_day(state, party, service)) is None:
            continue
        notice = state.exits[party]
        rules, paid = state.editions[notice.edition].rulebook.exits, notice.paid.get(service, 0)
        approved = (release for release in pending(state, account) if release.due)  # each is an obligation of its own
        # A defaulter's contribution answers for its own loss, notice or no notice.
        if rules and (amount := paid + (0 if party in state.defaults else repayable(state, account, approved))):
            id = creditor_reference(notice.ref, "exit-release", party, service)
            owed = (party, service, account.currency, amount)
            yield Obligation(id, "exit-release", *owed, notice.notified, due, rules.clause, paid=paid)


def due_time(state: State, obligation: Obligation) -> time | None:
    """The cut-off applies to a notified requirement, not to the minimum that is owed on the day of admission."""
    notified = obligation.kind == "contribution" and obligation.raised < obligation.due
    return state.rulebook.requirements.cut_off if notified else None


def is_overdue(state: State, obligation: Obligation) -> bool:
    now, cut_off = state.now.astimezone(state.rulebook.zone), due_time(state, obligation)
    return obligation.due < now.date() or (
        obligation.due == now.date() and cut_off is not None and cut_off < now.time()
    )
