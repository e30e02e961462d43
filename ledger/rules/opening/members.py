"""Members as the book finds them: their requirements, margin history and notices to leave."""

from collections.abc import Iterator
from datetime import date

from ledger.commands.membership import Admit
from ledger.commands.opening import BringForwardCalculation, BringForwardExit, BringForwardMargin, BringForwardMember
from ledger.events import Event
from ledger.events.membership import FundedPartSet
from ledger.events.opening import (
    AdmissionBroughtForward,
    CalculationBroughtForward,
    ExitBroughtForward,
    MarginBroughtForward,
    RequirementBroughtForward,
)
from ledger.events.sizing import FundAmountReached
from ledger.instants import instant
from ledger.keys import account_key
from ledger.money import to_minor
from ledger.records.fund import State
from ledger.records.members import Member
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.fund.membership import applicant
from ledger.rules.lookups import market_named, member_named, participant, provided, service_named
from ledger.rules.opening.guards import given_twice, in_calendar, not_after_opening, still_opening
from ledger.values import HOUSE, in_plain_form


@decides(BringForwardMember)
def _member(state: State, command: BringForwardMember, occasion: Occasion) -> Iterator[Event]:
    """Nobody is admitted to a fund that follows the others, and the house to none. Those rows give a requirement."""
    still_opening(state)
    name = command.member
    service = command.service
    currency = service_named(state, service).currency
    if name == HOUSE and state.rulebook.membership.house_contributes:
        member = Member(HOUSE, funder=HOUSE)
    elif service not in state.rulebook.markets:
        member = member_named(state, name)
    else:
        member = applicant(
            state, Admit(member=name, service=service, category=command.category, sponsor=command.sponsor)
        )
        yield _admission(state, command, member)
    required = to_minor(command.required, currency, "required")
    account = state.accounts.get(account_key(name, service))
    if (account and account.required) or member.parts.get(service):
        raise given_twice(f"{name} already has a requirement in {service}")
    if member.funder == name:
        notified = required if command.notified is None else to_minor(command.notified, currency, "notified")
        yield RequirementBroughtForward(
            party=name, service=service, currency=currency, amount=required, notified=notified
        )
    elif member.funder:
        yield FundedPartSet(party=name, service=service, currency=currency, amount=required)
    elif required:
        clause = state.rulebook.categories[member.category].clause
        message = f"{name} makes no contribution, so its requirement is 0"
        raise Refusal("member-does-not-contribute", message, clause=clause, field="required")


def _admission(state: State, command: BringForwardMember, member: Member) -> AdmissionBroughtForward:
    service = command.service
    if service in member.admitted:
        raise given_twice(f"{member.name} was admitted to {service} on {member.admitted[service]}")
    if member.name in state.exits:
        raise Refusal("member-is-leaving", f"{member.name}'s services come before its notice to leave", field="member")
    if member.sponsor:
        participant(state, member.sponsor, service, "sponsor")
    long_ago = date(state.rulebook.calendar.first_year, 1, 1)
    return AdmissionBroughtForward(
        party=member.name,
        service=service,
        admitted=not_after_opening(state, command.admitted or long_ago, "admitted"),
        funder=member.funder,
        category=member.category,
        sponsor=member.sponsor,
        separate=member.separate,
    )


@decides(BringForwardMargin)
def _margin(state: State, command: BringForwardMargin, occasion: Occasion) -> Iterator[Event]:
    still_opening(state)
    participant(state, command.member, command.service)
    currency = state.currency(command.service)
    yield MarginBroughtForward(
        party=command.member,
        service=command.service,
        currency=currency,
        amount=to_minor(command.amount, currency),
        day=not_after_opening(state, command.day, "day"),
        account=command.account,
        volume=None if command.volume is None else in_plain_form(command.volume),
    )


@decides(BringForwardCalculation)
def _calculation(state: State, command: BringForwardCalculation, occasion: Occasion) -> Iterator[Event]:
    still_opening(state)
    rules = market_named(state, command.service)
    day = not_after_opening(state, command.day, "day")
    yield CalculationBroughtForward(service=command.service, day=day)
    if command.reached:
        provided(state, rules.transition_percent, f"a transition in {command.service}")
        yield FundAmountReached(service=command.service, day=day)


@decides(BringForwardExit)
def _exit(state: State, command: BringForwardExit, occasion: Occasion) -> Iterator[Event]:
    still_opening(state)
    name = command.member
    if not member_named(state, name).admitted:
        raise Refusal("member-is-not-in-service", f"{name} is a member of no service", field="member")
    rulebook = state.rulebook
    rules = provided(state, rulebook.exits, "exits")
    if notice := state.exits.get(name):
        raise given_twice(f"{name} gave notice on {notice.notified}")
    given = not_after_opening(state, command.given, "given")
    effective = None
    if command.effective:
        if command.effective < given:
            message = f"the exit date {command.effective} is before the notice of {given}"
            raise Refusal("days-are-out-of-order", message, field="effective")
        effective = instant(in_calendar(state, command.effective, "effective"), rulebook.zone)
    answer_by = None if rules.answer_days is None else rulebook.business_days.after(given, rules.answer_days)
    yield ExitBroughtForward(party=name, ref=occasion.ref, given=given, answer_by=answer_by, effective=effective)
