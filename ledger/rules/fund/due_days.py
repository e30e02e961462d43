"""When a notified requirement falls due, and the house's ways of moving that day."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import NamedTuple

from ledger.commands.membership import AddContributionDay, PostponeAdjustment
from ledger.derived.schedule import contribution_day, in_period
from ledger.events import Event
from ledger.events.membership import ContributionDayAdded
from ledger.events.obligations import AdjustmentPostponed
from ledger.keys import Party, ServiceName
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import market_named, not_past, provided


class Deadline(NamedTuple):
    """When a requirement must be met, and the clause that says so."""

    due: date
    clause: str
    scheduled: bool = False


Deadlines = Callable[[str], Deadline]  # by party


def deadlines(state: State, service: ServiceName, additional: bool) -> Deadlines:
    """For requirements notified today."""
    rules = state.rulebook.requirements
    calendar = state.rulebook.business_days
    usual = Deadline(state.business_days_on(rules.notice_days), rules.clause)
    if additional and rules.additional_days is not None:
        usual = Deadline(state.business_days_on(rules.additional_days), rules.cite("additional_days"))
    elif rules.contribution_days and not additional:
        usual = Deadline(contribution_day(state, service, usual.due), rules.clause, scheduled=True)

    def of(party: Party) -> Deadline:
        member = state.members.get(party) if additional else None
        if member is None or rules.new_member_days is None:
            return usual
        if state.today >= calendar.after(min(member.admitted.values()), rules.new_member_for):
            return usual
        return Deadline(state.business_days_on(rules.new_member_days), rules.cite("new_member_days"))

    return of


@decides(AddContributionDay)
def _add_day(state: State, command: AddContributionDay, occasion: Occasion) -> Iterator[Event]:
    rules = state.rulebook.requirements
    day = command.day
    market_named(state, command.service)
    provided(state, rules.pause_days is not None, "additional contribution days")
    clause = rules.cite("pause_days")
    not_past(state, day, "day", clause)
    closed = not state.rulebook.business_days.is_open(day)
    if (closed or in_period(state, command.service, day)) and not occasion.again:
        message = f"{day} is {'no business day' if closed else 'within an interim period'}"
        raise Refusal("day-cannot-take-contributions", message, clause=clause, field="day")
    yield ContributionDayAdded(service=command.service, day=day)


@decides(PostponeAdjustment)
def _postpone(state: State, command: PostponeAdjustment, occasion: Occasion) -> Iterator[Event]:
    rules = state.rulebook.requirements
    service = command.service
    market_named(state, service)
    provided(state, rules.postponement, "postponing an adjustment")
    clause = rules.cite("postponement")
    if not state.defaults or service not in state.calculated:
        message = f"there has been no {f'calculation in {service}' if state.defaults else 'default'}"
        raise Refusal("nothing-to-postpone", message, clause=clause, field="service")
    due = not_past(state, command.due, "due", clause)
    yield AdjustmentPostponed(service=service, since=state.calculated[service], due=due)
