"""Members who are leaving. The exit date and the release follow from the instant asked about, not from an entry."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING

from ledger.calendar import DAY
from ledger.events.exits import (
    ContributionRetained,
    ExitConfirmed,
    ExitNotified,
    ExitRejected,
    ExitSettled,
    SuccessorNamed,
)
from ledger.instants import instant
from ledger.state.evolution import evolves
from ledger.state.interim import periods_on
from ledger.state.obligations import meet_requirement
from ledger.state.releases import Release
from ledger.state.schedule import contribution_day, notification_day
from ledger.state.valuation import held, value

if TYPE_CHECKING:
    from ledger.state.accounts import Account
    from ledger.state.fund import State


@dataclass(slots=True)
class Exit:
    ref: str
    notified: date
    edition: int  # an amendment moves no deadline of a notice already given
    answer_by: date | None = None
    confirmed: datetime | None = None  # when the confirmation has it take effect
    successor: str = ""
    due: dict[str, date] = field(default_factory=dict)  # by service: the release day, fixed by the first repayment
    paid: dict[str, int] = field(default_factory=dict)  # by service


def takes_effect(state: State, party: str) -> datetime | None:
    """The instant of the party's exit, perhaps still ahead. None while a notice can be rejected."""
    if (notice := state.exits.get(party)) is None:
        return None
    if notice.confirmed or notice.answer_by is None:
        return notice.confirmed
    deemed = instant(notice.answer_by, state.rulebook.zone, end_of_day=True)
    return deemed if deemed <= state.now else None


def exit_date(state: State, party: str) -> date | None:
    effective = takes_effect(state, party)
    return effective.astimezone(state.rulebook.zone).date() if effective else None


def has_left(state: State, party: str) -> bool:
    effective = takes_effect(state, party)
    return effective is not None and effective <= state.now


def release_day(state: State, party: str, service: str) -> date | None:
    if (left := exit_date(state, party)) is None:
        return None
    notice = state.exits[party]
    rules = state.editions[notice.edition].rulebook.exits
    if service in notice.due or rules is None or not _waits(state, notice):
        return notice.due.get(service, left)
    ends = [period.last_day for period in periods_on(state.periods, service, left) if rules.after_interim]
    first = contribution_day(state, service, max([left, *ends]) + DAY)
    if left <= state.rulebook.business_days.after(notification_day(state, first), -rules.late_days):
        return first
    if rules.late_wait_days is None:
        return contribution_day(state, service, first + DAY)
    return first + timedelta(days=rules.late_wait_days)


def _waits(state: State, notice: Exit) -> bool:
    rules = state.editions[notice.edition].rulebook.exits
    return bool(rules and rules.release == "contribution-day" and state.rulebook.requirements.contribution_days)


def liable_before(state: State, account: Account) -> datetime | None:
    """The account answers only for defaults declared before this instant; None if it answers for all.

    That is the exit itself; or, where the release waits, when it is paid or its day has passed.
    """
    if account.closed or account.party not in state.exits:
        return account.closed
    if not _waits(state, state.exits[account.party]):
        return takes_effect(state, account.party)
    day = release_day(state, account.party, account.service)
    return instant(day + DAY, state.rulebook.zone) if day else None


def repayable(state: State, account: Account, releases: Iterable[Release]) -> int:
    """All that the account holds, less what is kept back or goes out by these releases."""
    promised = sum(release.amount for release in releases)
    return max(0, held(state, account) - (account.retained or 0) - promised)


@evolves(ExitNotified)
def _notified(state: State, event: ExitNotified) -> None:
    state.exits[event.party] = Exit(event.ref, state.today, state.edition, event.answer_by)


@evolves(ExitConfirmed)
def _confirmed(state: State, event: ExitConfirmed) -> None:
    state.exits[event.party].confirmed = event.effective


@evolves(ExitRejected)
def _rejected(state: State, event: ExitRejected) -> None:
    del state.exits[event.party]


@evolves(SuccessorNamed)
def _successor_named(state: State, event: SuccessorNamed) -> None:
    state.exits[event.party].successor = event.successor


@evolves(ContributionRetained)
def _retained(state: State, event: ContributionRetained) -> None:
    state.account(event.party, event.service).retained = event.amount


@evolves(ExitSettled)
def _settled(state: State, event: ExitSettled) -> None:
    account = state.account(event.party, event.service)
    if event.party not in state.defaults and (day := release_day(state, event.party, event.service)):
        notice = state.exits[event.party]
        account.closed = min(liable_before(state, account) or state.now, state.now)
        notice.due[event.service] = day
        paid = event.cash + sum(value(state, account, asset, quantity) for asset, quantity in event.assets.items())
        notice.paid[event.service] = notice.paid.get(event.service, 0) + paid
    account.required = account.notified = 0
    meet_requirement(state, account, by_payment=False)
