"""Obligations as they stand at the instant asked about."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import time

from ledger.derived.demands import gap_to_meet
from ledger.derived.exits import release_day, repayable
from ledger.derived.schedule import moved
from ledger.derived.standing import pending
from ledger.events.membership import RequirementNotified
from ledger.events.obligations import ObligationKind
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.obligations import Obligation
from ledger.references import creditor_reference
from ledger.revising import revised
from ledger.values import CONTRIBUTION


def current_obligations(state: State) -> Iterator[Obligation]:
    """Those in the state, each on the day that it is now due, and those that no entry raises."""
    for own in state.obligations.values():
        yield from (on_its_day(state, obligation) for obligation in own.values())
    yield from exit_releases(state, state.accounts.values())
    yield from gaps_to_meet(state, state.accounts.values())


def gaps_to_meet(state: State, accounts: Iterable[Account]) -> Iterator[Obligation]:
    return filter(None, (gap_to_meet(state, account) for account in accounts if account.gap.amount))


@revised
def stated_exit_releases(state: State, accounts: Iterable[Account]) -> Iterator[Obligation]:
    """The leavers' releases that statements and differences show."""
    return exit_releases(state, accounts)


def on_its_day(state: State, obligation: Obligation) -> Obligation:
    """A requirement follows the contribution days, which an interim period or an additional day changes."""
    if not (obligation.scheduled and state.rulebook.requirements.contribution_days):
        return obligation
    due = moved(state, obligation.service, obligation.raised, obligation.due)
    return obligation if due == obligation.due else replace(obligation, due=due)


def overtaken(state: State, notice: RequirementNotified) -> list[Obligation]:
    """The demands that wait for a later contribution day than a new requirement's, and so fall due with it.

    An admission is due at once, and brings nothing forward.
    """
    demands = state.owed(notice.party, ObligationKind.CONTRIBUTION, service=notice.service)
    return [owed for owed in demands if owed.scheduled and state.today < notice.due < on_its_day(state, owed).due]


def exit_releases(state: State, accounts: Iterable[Account]) -> Iterator[Obligation]:
    for account in accounts if state.exits or state.service_exits else ():
        party = account.party
        service = account.service
        notice = state.exit_notice(party, service)
        if not notice or account.tranche != CONTRIBUTION or (due := release_day(state, party, service)) is None:
            continue
        rules = state.editions[notice.edition].rulebook.exits
        paid = notice.paid.get(service, 0)
        approved = (release for release in pending(state, account) if release.due)  # each is an obligation of its own
        # A defaulter's contribution answers for its own loss, notice or no notice.
        if rules and (amount := paid + (0 if state.in_default(party) else repayable(state, account, approved))):
            yield Obligation(
                id=creditor_reference(notice.ref, ObligationKind.EXIT_RELEASE, party, service),
                kind=ObligationKind.EXIT_RELEASE,
                party=party,
                service=service,
                currency=account.currency,
                amount=amount,
                raised=notice.notified,
                due=due,
                clause=rules.clause,
                paid=paid,
            )


def due_time(state: State, obligation: Obligation) -> time | None:
    """The cut-off applies to a notified requirement, not to the minimum that is owed on the day of admission."""
    notified = obligation.kind == ObligationKind.CONTRIBUTION and obligation.raised < obligation.due
    return state.rulebook.requirements.cut_off if notified else None


def is_overdue(state: State, obligation: Obligation) -> bool:
    now = state.now.astimezone(state.rulebook.zone)
    cut_off = due_time(state, obligation)
    return obligation.due < now.date() or (
        obligation.due == now.date() and cut_off is not None and cut_off < now.time()
    )


@revised
def is_shown_if_cancelled(state: State, demand: Obligation) -> bool:
    """A contribution that another takes the place of before it is overdue was never a failure to pay."""
    return demand.kind == ObligationKind.DEFICIT or is_overdue(state, on_its_day(state, demand))
