"""Finding what a command names, or refusing it."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from typing import NamedTuple, TypeVar

from ledger.derived.defaulters import default_behind
from ledger.derived.defaults import is_realised
from ledger.events.obligations import ObligationKind
from ledger.keys import ByService, CurrencyCode, Party, ServiceName, account_key
from ledger.money import show, to_minor
from ledger.records.accounts import Account
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.records.members import Member
from ledger.refusals import Refusal
from ledger.rulebook.schema import Service
from ledger.rules.rates import Rates
from ledger.values import HOUSE, INSURER

T = TypeVar("T")


def provided(state: State, table: T | None, what: str) -> T:
    """A table of the rulebook that a command needs."""
    if not table:
        raise Refusal("rulebook-does-not-provide", f"the {state.rulebook.name} rulebook does not provide for {what}")
    return table


def needs_revision(state: State, revision: int, what: str) -> None:
    """What a later revision brought in is kept out of an earlier book, which its own release must still read."""
    if state.revision < revision:
        message = (
            f"{what} needs revision {revision} of the rules, and the book was at {state.revision} then; see upgrade"
        )
        raise Refusal("book-needs-an-upgrade", message)


def sums_shown(state: State, amounts: ByService[int]) -> str:
    return " and ".join(show(amount, state.currency(service)) for service, amount in amounts.items())


def one_of(names: Iterable[str]) -> str:
    return ", ".join(names) or "none"


def service_named(state: State, name: str) -> Service:
    services = state.rulebook.services
    if name not in services:
        message = f"there is no service {name!r}; the rulebook has {one_of(services)}"
        raise Refusal("service-is-unknown", message, field="service")
    return services[name]


def market_named(state: State, name: str) -> Service:
    service = service_named(state, name)
    if service.percent_of_others is not None:
        message = f"nobody clears in {name}: its requirements follow from those in {one_of(state.rulebook.markets)}"
        raise Refusal("service-follows-others", message, clause=service.clause, field="service")
    return service


def member_named(state: State, name: str, field: str = "member") -> Member:
    if name not in state.members:
        known = {member.casefold(): member for member in state.members}
        hint = "".join(f"; did you mean {known[near]}?" for near in get_close_matches(name.casefold(), known, 1, 0.8))
        raise Refusal("member-is-unknown", f"{name} has not been admitted{hint}", field=field)
    if successor := state.members[name].successor:
        raise Refusal(
            "member-has-merged", f"{name} has merged into {successor}, which stands in its place", field=field
        )
    return state.members[name]


def party_named(state: State, name: str, field: str = "member") -> Party:
    """A member, the house or the insurer."""
    return name if name in (HOUSE, INSURER) else member_named(state, name, field).name


def participant(state: State, name: str, service: ServiceName, field: str = "member") -> Member:
    market_named(state, service)
    member = member_named(state, name, field)
    if service not in member.admitted:
        raise Refusal("member-is-not-in-service", f"{name} has not been admitted to {service}", field="service")
    return member


def account_of(state: State, name: str, service: ServiceName) -> Account:
    """A party's contribution account."""
    if account := state.accounts.get(account_key(name, service)):
        return account
    service_named(state, service)
    member = member_named(state, name)
    if member.funder != name:
        message = f"{name} makes no contribution of its own" + (f"; {member.funder} does" if member.funder else "")
        clause = state.rulebook.categories[member.category].clause
        raise Refusal("member-does-not-contribute", message, clause=clause, field="member")
    raise Refusal("member-is-not-in-service", f"{name} has not been admitted to {service}", field="service")


def not_in_default(state: State, name: str, clause: str = "", field: str = "member") -> None:
    if default := default_behind(state, name):
        raise is_in_default(default, name, clause, field)


def is_in_default(default: Default, name: str, clause: str = "", field: str = "member") -> Refusal:
    who = name if name == default.party else f"{default.party}, the sponsor of {name},"
    return Refusal("member-is-in-default", f"{who} has been in default since {default.day}", clause=clause, field=field)


def default_of(state: State, name: str, field: str = "member", *, or_old: bool = False) -> Default:
    """One from before the book began will do only `or_old`, for a command that leaves its loss as it is."""
    member_named(state, name, field)
    if default := state.current_default(name):
        if default.brought_forward and not or_old:
            message = f"the default of {name} was brought forward, so its loss is final; a fall in it is a recover"
            raise Refusal("default-was-brought-forward", message, field=field)
        return default
    ends = [each.ended for each in state.defaults.values() if each.party == name]
    message = f"the default of {name} ended on {ends[-1]}" if ends else f"{name} has not been declared in default"
    raise Refusal("member-is-not-in-default", message, field=field)


def realised_default(state: State, name: str, clause: str, field: str = "member", *, or_old: bool = False) -> Default:
    default = default_of(state, name, field, or_old=or_old)
    if not is_realised(state, default.defaulter):
        message = f"the default of {name} has not been through the waterfall; record its loss and realise first"
        raise Refusal("default-is-not-realised", message, clause=clause, field=field)
    return default


def in_currency(state: State, amount: Decimal, given: str | None, currency: CurrencyCode, field: str = "amount") -> int:
    """A figure in minor units of `currency`, at today's rate if it was given in another."""
    if given in (None, currency):
        return to_minor(amount, currency, field)
    assert given is not None
    return Rates.today(state).convert(to_minor(amount, given, field), given, currency)


def paid_in(amount: Decimal, given: str | None, currency: CurrencyCode) -> int:
    """Cash, which is never converted: the book would no longer agree with the bank."""
    if given not in (None, currency):
        raise Refusal("currency-does-not-match", f"this is paid in {currency}, not in {given}", field="currency")
    return to_minor(amount, currency)


class NetOfCosts(NamedTuple):
    """What is left of a recovery, and what was deducted from it."""

    amount: int
    costs: int


def net_of_costs(gross: int, given: Decimal | None, currency: CurrencyCode, clause: str) -> NetOfCosts:
    costs = deduction(gross, given, currency, clause, "costs")
    return NetOfCosts(gross - costs, costs)


def deduction(gross: int, given: Decimal | None, currency: CurrencyCode, clause: str, field: str) -> int:
    """A sum that is taken out of a recovery before it is shared, in minor units."""
    amount = to_minor(given, currency, field) if given else 0
    if amount > gross:
        message = f"{show(amount, currency)} cannot be deducted from {show(gross, currency)}"
        raise Refusal("deductions-exceed-recovery", message, clause=clause, field="amount")
    return amount


def not_past(state: State, day: date, field: str, clause: str) -> date:
    if day < state.today:
        message = f"{day} is before {state.today}; backdate the command with at"
        raise Refusal("day-has-passed", message, clause=clause, field=field)
    state.rulebook.business_days.is_open(day)  # refuses a day outside the calendar
    return day


def claim_currency(
    state: State, party: Party, kind: ObligationKind, service: ServiceName | None, given: CurrencyCode | None
) -> CurrencyCode:
    """The service's. A claim without one is in the currency given, or in the only one that it can be."""
    if service:
        return service_named(state, service).currency
    if given:
        return given
    currencies = {claim.currency for claim in state.owed(party, kind, service="")}
    if len(currencies) != 1:
        message = f"give the service of {party}'s {kind}, or its currency if it has no service"
        raise Refusal("payment-is-ambiguous", message, field="service")
    return currencies.pop()
