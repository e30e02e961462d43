"""Admission to a service."""

from collections.abc import Iterator

from ledger.commands.membership import Admit
from ledger.derived.exits import has_left
from ledger.derived.standing import stands
from ledger.events import Event
from ledger.events.exits import ExitSettled
from ledger.events.membership import MemberAdmitted
from ledger.keys import ServiceName
from ledger.records.fund import State
from ledger.records.members import Member
from ledger.refusals import Refusal
from ledger.rulebook.schema import Category
from ledger.rules.deciding import Occasion, decides
from ledger.rules.fund.due_days import Deadline
from ledger.rules.fund.requirements import is_leaving, minimum, notify, still_contributes
from ledger.rules.lookups import market_named, member_named, not_in_default, one_of, participant
from ledger.values import HOUSE, INSURER


@decides(Admit)
def _admit(state: State, command: Admit, occasion: Occasion) -> Iterator[Event]:
    name = command.member
    service = command.service
    clause = state.rulebook.membership.clause
    market_named(state, service)
    member = applicant(state, command)
    not_in_default(state, name, clause)
    if state.exit_notice(name, service):
        yield from _end_membership(state, name, "" if name in state.exits else service)
    elif service in member.admitted:
        message = f"{name} was admitted to {service} on {member.admitted[service]}"
        raise Refusal("member-is-already-admitted", message, field="member")
    if member.sponsor:
        participant(state, member.sponsor, service, "sponsor")
        still_contributes(state, member.sponsor, service, "sponsor")
    yield MemberAdmitted(
        party=name,
        service=service,
        funder=member.funder,
        category=member.category,
        sponsor=member.sponsor,
        separate=member.separate,
    )
    if member.funder == name:
        amount = minimum(state, member, service)
        yield from notify(state, occasion, service, {name: amount}, lambda _: Deadline(state.today, clause))


def _end_membership(state: State, name: str, service: ServiceName) -> Iterator[Event]:
    """A former member can join again once nothing is left in the fund of its membership, of one service or all."""
    accounts = [a for a in state.accounts.values() if a.party == name and service in ("", a.service)]
    if not has_left(state, name, service) or any(a.cash or a.assets or stands(state, a) for a in accounts):
        raise is_leaving(state, name, service)
    yield from (ExitSettled(party=name, service=account.service) for account in accounts if not account.closed)


def applicant(state: State, command: Admit) -> Member:
    """A former member, whom the book knows only from an old default, joins as a new one does."""
    name = command.member
    rulebook = state.rulebook
    known = member_named(state, name) if name in state.members else None  # refuses one that has merged
    if known and known.admitted:
        if command.category not in (None, known.category) or command.sponsor not in (None, known.sponsor):
            message = f"{name} has one category and sponsor in all services, and was admitted with others"
            raise Refusal("category-differs", message, field="category")
        return known
    if not known:
        check_new_name(state, name)
    sponsored = [each for each, category in rulebook.categories.items() if category.sponsored and command.sponsor]
    chosen = command.category or next(iter(sponsored), rulebook.membership.default_category) or ""
    if chosen and chosen not in rulebook.categories:
        message = f"there is no category {chosen!r}; the rulebook has {one_of(rulebook.categories)}"
        raise Refusal("category-is-unknown", message, field="category")
    category = rulebook.categories.get(chosen) or Category(clause=rulebook.membership.clause)
    if category.sponsored != bool(command.sponsor):
        message = f"a participant of this category {'needs a' if category.sponsored else 'has no'} sponsor"
        raise Refusal("sponsor-does-not-fit", message, clause=category.clause, field="sponsor")
    funder = {"self": name, "sponsor": command.sponsor or "", "house": HOUSE, "nobody": ""}[category.funded_by]
    return Member(name, funder, chosen, command.sponsor or "", category.separate)


def check_new_name(state: State, name: str, field: str = "member") -> None:
    if name.upper() in (HOUSE, INSURER):
        raise Refusal("name-is-reserved", f"{name} is the name of a party that is no member", field=field)
    if name in state.defaults:
        raise Refusal("name-is-taken", f"{name} is the name of a default of {state.defaults[name].party}", field=field)
    if twin := next((other for other in state.members if other.casefold() == name.casefold()), None):
        raise Refusal("name-is-taken", f"{name} differs only in letter case from the member {twin}", field=field)
