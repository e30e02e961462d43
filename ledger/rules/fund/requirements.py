"""Notifying requirements, with those of sponsors and of a mutual fund that follow from them."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from ledger.commands.membership import Require, SetAdjustment
from ledger.derived.exits import exit_date
from ledger.derived.fund_amount import proportion
from ledger.derived.standing import stands
from ledger.events import Event
from ledger.events.membership import AdjustmentSet, FundedPartSet, RequirementNotified
from ledger.keys import Party, ServiceName, account_key
from ledger.money import show, times, to_minor
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.members import Member
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.fund.due_days import Deadline, Deadlines, deadlines
from ledger.rules.lookups import account_of, in_currency, market_named, not_in_default, not_past, participant, provided
from ledger.rules.obligations import payment_reference
from ledger.rules.rates import Rates
from ledger.values import HOUSE


def minimum(state: State, member: Member, service: ServiceName, scale: Fraction | None = None) -> int:
    """It falls with the fund amount that binds the member."""
    rules = state.rulebook.services[service]
    category = state.rulebook.categories.get(member.category)
    least = category.minimum if category and category.minimum is not None else rules.minimum
    return times(to_minor(least, rules.currency), proportion(state, member.name) if scale is None else scale)


@decides(Require)
def _require(state: State, command: Require, occasion: Occasion) -> Iterator[Event]:
    name = command.member
    service = command.service
    rules = state.rulebook.requirements
    currency = market_named(state, service).currency
    amount = in_currency(state, command.amount, command.currency, currency)
    if name != HOUSE or not state.rulebook.membership.house_contributes:
        member = participant(state, name, service)
        not_in_default(state, name, rules.clause)
        if member.funder != HOUSE:
            still_contributes(state, member.funder or name, service)
        if member.funder == name and amount < (least := minimum(state, member, service)):
            message = f"{show(amount, currency)} is less than the minimum of {show(least, currency)} in {service}"
            clause = state.rulebook.services[service].cite("minimum")
            raise Refusal("requirement-is-below-minimum", message, clause=clause, field="amount")
    yield from notify(state, occasion, service, {name: amount}, _deadlines_of(state, command))


def _deadlines_of(state: State, command: Require) -> Deadlines:
    usual = deadlines(state, command.service, command.additional)
    if not command.due:
        return usual
    rules = state.rulebook.requirements
    provided(state, not rules.contribution_days, "a due day of the house's choice; use additional")
    chosen = Deadline(not_past(state, command.due, "due", rules.clause), rules.clause)
    return lambda party: chosen


@decides(SetAdjustment)
def _set_adjustment(state: State, command: SetAdjustment, occasion: Occasion) -> Iterator[Event]:
    participant(state, command.member, command.service)
    currency = state.currency(command.service)
    amount = in_currency(state, command.amount, command.currency, currency)
    yield AdjustmentSet(party=command.member, service=command.service, currency=currency, amount=amount)


def notify(
    state: State, occasion: Occasion, service: ServiceName, amounts: Mapping[str, int], when: Deadlines
) -> Iterator[Event]:
    """Notify participants' own requirements in a service, and all that follows from them.

    A funder's requirement grows by those of the participants that it contributes for, and a fund that follows the
    others is set at today's rates.
    """
    currency = state.currency(service)
    funded = {name: member for name, member in state.members.items() if member.funder != name and member.funder}
    totals: dict[str, int] = {}
    for party in sorted({funded[name].funder if name in funded else name for name in amounts}):
        parts = {name: member.parts.get(service, 0) for name, member in funded.items() if member.funder == party}
        account = state.accounts.get(account_key(party, service))
        own = amounts.get(party, (account.notified if account else 0) - sum(parts.values()))
        totals[party] = own + sum(amounts.get(name, part) for name, part in parts.items())

    def notice(party: Party, fund: str, amount: int, clause: str = "") -> Event:
        deadline = when(party)
        return RequirementNotified(
            id=payment_reference(occasion, "contribution", party, fund),
            party=party,
            service=fund,
            currency=state.currency(fund),
            amount=amount,
            due=deadline.due,
            clause=clause or deadline.clause,
            scheduled=deadline.scheduled,
        )

    for name in sorted(funded.keys() & amounts):
        yield FundedPartSet(party=name, service=service, currency=currency, amount=amounts[name])
    for party, total in totals.items():
        yield notice(party, service, total)
    for fund, rules in state.rulebook.services.items():
        if rules.percent_of_others is None:
            continue
        for name in sorted(funded.keys() & amounts):
            part = _following(state, fund, {**funded[name].parts, service: amounts[name]})
            yield FundedPartSet(party=name, service=fund, currency=rules.currency, amount=part)
        for party, total in totals.items():
            others = {account.service: account.notified for account in _markets_of(state, party)}
            yield notice(party, fund, _following(state, fund, {**others, service: total}), rules.clause)


def _markets_of(state: State, party: Party) -> Iterator[Account]:
    keys = (account_key(party, market) for market in state.rulebook.markets)
    return (state.accounts[key] for key in keys if key in state.accounts)


def _following(state: State, fund: str, requirements: Mapping[str, int]) -> int:
    rules = state.rulebook.services[fund]
    rates = Rates.today(state)
    total = sum(rates.exact(requirements.get(m, 0), state.currency(m), rules.currency) for m in state.rulebook.markets)
    return round(total * Fraction(rules.percent_of_others or 0) / 100)


def still_contributes(state: State, name: str, service: ServiceName, field: str = "member") -> None:
    """Refuse a member whose contribution would no longer answer for a default."""
    account = account_of(state, name, service)
    not_in_default(state, name, state.rulebook.membership.clause, field)
    if not stands(state, account):
        raise is_leaving(state, name, service, field)


def is_leaving(state: State, name: str, service: ServiceName, field: str = "member") -> Refusal:
    left = exit_date(state, name, service)
    message = f"{name} has " + (f"the exit date {left}" if left else "given notice")
    message += "; it can be admitted anew once its contributions are repaid"
    clause = (state.rulebook.exits or state.rulebook.membership).clause
    return Refusal("member-is-leaving", message, clause=clause, field=field)
