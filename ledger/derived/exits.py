"""A leaver's exit date and release, which follow from the instant asked about and not from an entry."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta

from ledger.calendar import DAY
from ledger.derived.interim import periods_on
from ledger.derived.schedule import contribution_day, notification_day
from ledger.derived.valuation import held
from ledger.instants import instant
from ledger.keys import Party, ServiceName
from ledger.records.accounts import Account
from ledger.records.exits import Exit
from ledger.records.fund import State
from ledger.records.releases import Release


def takes_effect(state: State, party: Party, service: ServiceName = "") -> datetime | None:
    """When the party leaves that service, or all. It may be still ahead, and is None while a notice can be rejected."""
    if (notice := state.exit_notice(party, service)) is None:
        return None
    if notice.confirmed or notice.answer_by is None:
        return notice.confirmed
    deemed = instant(notice.answer_by, state.rulebook.zone, end_of_day=True)
    return deemed if deemed <= state.now else None


def exit_date(state: State, party: Party, service: ServiceName = "") -> date | None:
    effective = takes_effect(state, party, service)
    return effective.astimezone(state.rulebook.zone).date() if effective else None


def has_left(state: State, party: Party, service: ServiceName = "") -> bool:
    effective = takes_effect(state, party, service)
    return effective is not None and effective <= state.now


def release_day(state: State, party: Party, service: ServiceName) -> date | None:
    notice = state.exit_notice(party, service)
    if notice is None or (left := exit_date(state, party, service)) is None:
        return None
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
    if account.closed or (notice := state.exit_notice(account.party, account.service)) is None:
        return account.closed
    if not _waits(state, notice):
        return takes_effect(state, account.party, account.service)
    day = release_day(state, account.party, account.service)
    return instant(day + DAY, state.rulebook.zone) if day else None


def repayable(state: State, account: Account, releases: Iterable[Release]) -> int:
    """All that the account holds, less what is kept back or goes out by these releases."""
    promised = sum(release.amount for release in releases)
    return max(0, held(state, account) - (account.retained or 0) - promised)
