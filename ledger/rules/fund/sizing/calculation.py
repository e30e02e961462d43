"""`calculate-requirements`: who takes part, how large the fund is, and the notices that follow."""

from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from ledger.commands.membership import CalculateRequirements
from ledger.derived.averages import Window, window
from ledger.derived.cover import fund_size, look_back_from, unstressed
from ledger.derived.defaulters import default_behind
from ledger.derived.defaults import is_realised
from ledger.derived.exits import exit_date, has_left, release_day
from ledger.derived.fund_amount import proportion, reduction_on
from ledger.events import Event
from ledger.events.sizing import FundAmountReached, RequirementsCalculated
from ledger.events.working import Figure
from ledger.keys import ByParty, Party, ServiceName
from ledger.money import to_minor
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rulebook.treasury import Sizing
from ledger.rules.deciding import Occasion, decides
from ledger.rules.fund.due_days import deadlines
from ledger.rules.fund.requirements import notify
from ledger.rules.fund.sizing.adjustment import adjusted, determined_on
from ledger.rules.fund.sizing.shares import Calculation, SizingBasis
from ledger.rules.lookups import account_of, in_currency, market_named, not_in_default, participant, provided
from ledger.values import HOUSE
from ledger.workings import figures, methods

_BY_MARGIN = {False: methods.FUND_BY_MARGIN, True: methods.FUND_BY_MARGIN_WITH_DISCOUNT}
_BY_VOLUME_TOO = {False: methods.FUND_BY_MARGIN_AND_VOLUME, True: methods.FUND_BY_MARGIN_AND_VOLUME_WITH_DISCOUNT}
_SHARING_THE_FUND = {*_BY_MARGIN.values(), *_BY_VOLUME_TOO.values()}


@decides(CalculateRequirements)
def _calculate(state: State, command: CalculateRequirements, occasion: Occasion) -> Iterator[Event]:
    service = command.service
    own = market_named(state, service)
    rules = provided(state, state.rulebook.sizing, "calculating requirements")
    _check(state, command, rules)
    period = Window(state, service, *window(state.rulebook, state.today))
    when = deadlines(state, service, command.additional)
    period.check(rules.clause)
    due = when("").due
    parties = [name for name in sorted(state.members) if _takes_part(state, name, service, period.last, due)]
    if not parties:
        raise period.lacks_margin(rules.clause)
    reduced_by = reduction_on(state, determined_on(state))
    calculation = Calculation(state, service, rules, period, parties, reduced_by)
    amounts, basis = _exact_amounts(state, command, calculation, reduced_by)
    is_in_transition = own.transition_percent and service not in state.transitioned
    if is_in_transition and basis.method in _SHARING_THE_FUND and not command.member:
        yield FundAmountReached(service=service, day=period.last)
    stays = [name for name in parties if _gets_a_requirement(state, name, service, due)]
    results = calculation.finish({name: amounts[name] for name in stays if command.member in (None, name)})
    if not command.additional and not command.member:
        yield RequirementsCalculated(service=service)
    ended = {} if command.member else dict.fromkeys(_no_longer_funded(state, service, {*stays, HOUSE}), 0)
    notices = list(notify(state, occasion, service, ended | results, when))
    yield from adjusted(state, occasion, service, results, notices)
    yield calculation.working(basis, results)


class _ExactAmounts(NamedTuple):
    """Each participant's amount before adjustment, minimum and rounding, and how they were reached."""

    amounts: ByParty[Fraction]
    basis: SizingBasis


def _exact_amounts(
    state: State, command: CalculateRequirements, calculation: Calculation, reduced_by: int
) -> _ExactAmounts:
    """In a transition they are a percentage of margin, until that comes to the fund amount."""
    rules = calculation.rules
    if rules.margin_percent and rules.method == "percent-of-margin":
        return _ExactAmounts(calculation.highest_average(rules.margin_percent), SizingBasis(methods.HIGHEST_AVERAGE))
    fund, inputs = _fund(state, command, rules)
    successors = _successors(state, calculation.parties, calculation.window.last)
    calculation.average(successors)
    percent = calculation.own.transition_percent
    if percent and command.service not in state.transitioned:
        amounts = calculation.percent_of_average(percent)
        total = sum(calculation.rounded(party, amount) for party, amount in amounts.items())
        if total < fund * proportion(state, reduced_by=reduced_by):
            return _ExactAmounts(amounts, SizingBasis(methods.PERCENT_OF_AVERAGE, inputs, percent))
    method = (_BY_VOLUME_TOO if calculation.own.volume_percent else _BY_MARGIN)[rules.discount]
    return _ExactAmounts(_shared(state, calculation, fund, successors), SizingBasis(method, inputs))


def _check(state: State, command: CalculateRequirements, rules: Sizing) -> None:
    if command.member:
        if not participant(state, command.member, command.service).funder:
            account_of(state, command.member, command.service)
        not_in_default(state, command.member, rules.clause)
    by_percent = rules.method == "percent-of-margin"
    if by_percent and rules.margin_percent is None:
        message = "the percentage of margin is not in the rule text; give it with amend --set sizing.margin_percent=N"
        raise Refusal("parameter-is-not-set", message, clause=rules.cite("margin_percent"))
    if command.amount is not None and (by_percent or state.rulebook.services[command.service].fund_amount):
        message = f"the rulebook determines the size of the fund in {command.service}, so give no amount"
        raise Refusal("fund-size-is-fixed", message, clause=rules.clause, field="amount")


def _takes_part(state: State, name: str, service: ServiceName, as_at: date, due: date) -> bool:
    """A member that joined after the day of determination keeps its first requirement."""
    member = state.members[name]
    if member.admitted.get(service, date.max) > as_at or not member.funder:
        return False
    defaults = (default_behind(state, party) for party in (name, member.funder))
    if any(default and default.day <= determined_on(state) for default in defaults):
        return False
    if as_at < state.today and (exit_date(state, name, service) or date.max) > as_at:
        return True
    return not _is_released(state, name, service, due)


def _gets_a_requirement(state: State, name: str, service: ServiceName, due: date) -> bool:
    """One that has defaulted or left since the day of determination has its weight, and no more."""
    in_default = any(default_behind(state, party) for party in (name, state.members[name].funder))
    return not in_default and not _is_released(state, name, service, due)


def _is_released(state: State, name: str, service: ServiceName, due: date) -> bool:
    """Whether the participant, or its funder, has left and is released by the time that the requirement is due."""
    parties = {name, state.members[name].funder}
    return any(has_left(state, p, service) and (release_day(state, p, service) or date.max) <= due for p in parties)


def _no_longer_funded(state: State, service: ServiceName, funders: set[str]) -> Iterator[str]:
    """Participants that these contribute for, and that have left or whose default has been realised."""
    for name, member in state.members.items():
        if (
            member.parts.get(service)
            and member.funder in funders
            and (has_left(state, name, service) or _is_closed_out(state, name))
        ):
            yield name


def _is_closed_out(state: State, name: str) -> bool:
    default = state.current_default(name)
    return default is not None and is_realised(state, default.defaulter)


def _successors(state: State, parties: Sequence[Party], as_at: date) -> ByParty[Party]:
    named = ((name, notice) for name, notice in state.exits.items() if not state.in_default(name))
    return {
        name: notice.successor for name, notice in named if notice.successor in parties and notice.notified <= as_at
    }


def _shared(state: State, calculation: Calculation, fund: int, successors: ByParty[Party]) -> ByParty[Fraction]:
    """A retiring member is sized as if it stayed, and the others as if it had gone."""
    parties = calculation.parties
    as_at = calculation.window.last
    retiring = [
        name
        for name in parties
        if calculation.rules.retiring_apart and name not in successors
        if (notice := state.exit_notice(name, calculation.service)) and notice.notified <= as_at
    ]
    others = [name for name in parties if name not in retiring]
    for name in retiring:
        calculation.note(name, figures.RETIRING)
    amounts = calculation.shares(fund, parties, retiring) if retiring else {}
    return amounts | (calculation.shares(fund, others, others) if others else {})


def _fund(state: State, command: CalculateRequirements, rules: Sizing) -> tuple[int, list[Figure]]:
    service = command.service
    own = state.rulebook.services[service]
    currency = state.currency(service)
    if own.fund_amount:
        fund = to_minor(own.fund_amount, currency)
        return fund, [figures.FUND_AMOUNT(fund, currency)]
    if command.amount is not None:
        fund = in_currency(state, command.amount, command.currency, currency)
        return fund, [figures.GIVEN_FUND_SIZE(fund, currency)]
    if (size := fund_size(state, service)) is None:
        message = f"no stress exposure in {service} is recorded; record them with record-exposure, or give amount"
        raise Refusal("exposures-are-missing", message, clause=rules.cite("cover"), field="amount")
    inputs = [figures.COVER_ONE(size.one.amount, currency, name=size.one.scenario)]
    if rules.cover == "two":
        inputs.append(figures.COVER_TWO(size.two.amount, currency, name=size.two.scenario))
        inputs.append(figures.HOUSE_CAPITAL(size.capital, currency))
    if first := look_back_from(state):
        inputs.append(figures.STRESS_WINDOW(first=first, last=state.today))
        for number, worst in enumerate((size.one, size.two) if rules.cover == "two" else (size.one,), 1):
            inputs.append(figures.WORST_DAY(count=number, first=worst.day or state.today))
    inputs.append(figures.BUFFER(size.buffer, currency))
    inputs.append(figures.FLOOR(size.floor, currency))
    inputs.append(figures.FUND_SIZE(size.amount, currency))
    if lacking := unstressed(state, service):
        inputs.append(figures.MISSING_EXPOSURES(count=len(lacking)))
    return size.amount, inputs
