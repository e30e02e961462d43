"""`calculate-requirements`: who takes part, how large the fund is, and the notices that follow."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction

from ledger.commands.membership import CalculateRequirements
from ledger.events import Event
from ledger.events.sizing import FundAmountReached, RequirementsCalculated
from ledger.money import show, to_minor
from ledger.refusals import Refusal
from ledger.rulebook.treasury import Sizing
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import account_of, in_currency, market_named, not_in_default, participant, provided
from ledger.rules.notices import deadlines
from ledger.rules.repayments import repay_excess
from ledger.rules.requirements import notify
from ledger.rules.sizing.averages import Window
from ledger.rules.sizing.cover import fund_size, unstressed
from ledger.rules.sizing.methods import MISSING, Calculation
from ledger.state import State
from ledger.state.defaults import is_realised
from ledger.state.exits import exit_date, has_left, release_day
from ledger.state.margins import window
from ledger.state.sizing import proportion
from ledger.values import HOUSE, plain

Inputs = dict[str, str]


@decides(CalculateRequirements)
def _calculate(state: State, command: CalculateRequirements, occasion: Occasion) -> Iterator[Event]:
    service, own = command.service, market_named(state, command.service)
    rules = provided(state, state.rulebook.sizing, "calculating requirements")
    _check(state, command, rules)
    period = Window(state, service, *window(state.rulebook, state.today))
    when = deadlines(state, service, command.additional)
    period.check(rules.clause)
    due = when("").due
    parties = [name for name in sorted(state.members) if _takes_part(state, name, service, period.last, due)]
    if not parties:
        raise period.lacks_margin(rules.clause)
    calculation, inputs = Calculation(state, service, rules, period, parties), Inputs()
    if rules.margin_percent and rules.method == "percent-of-margin":
        amounts = calculation.highest_average(rules.margin_percent)
        method = "The highest of the minimum and the percentage of each average margin."
    else:
        fund, inputs = _fund(state, command, rules)
        successors = _successors(state, parties, period.last)
        calculation.average(successors)
        percent = None if service in state.transitioned else own.transition_percent
        amounts = calculation.percent_of_average(percent) if percent else {}
        if percent and sum(calculation.rounded(*each) for each in amounts.items()) < fund * proportion(state):
            method = f"{plain(percent)} per cent of average margin, as the total is still below the fund amount."
        else:
            if percent and not command.member:
                yield FundAmountReached(service=service, day=period.last)
            amounts = _shared(state, calculation, fund, successors)
            by = "average margin and volume" if own.volume_percent else "average margin"
            method = f"The fund, split by {by}; then {'the discount, and ' * rules.discount}the minimum."
    stays = [name for name in parties if not _is_released(state, name, service, due)]
    results = calculation.finish({name: amounts[name] for name in stays if command.member in (None, name)})
    if not command.additional and not command.member:
        yield RequirementsCalculated(service=service)
    ended = {} if command.member else dict.fromkeys(_no_longer_funded(state, service, {*stays, HOUSE}), 0)
    yield from notify(state, occasion, service, ended | results, when)
    for party, amount in results.items() if state.rulebook.requirements.repay_excess else ():
        if state.members[party].funder == party:
            yield from repay_excess(state, occasion, state.account(party, service), amount)
    yield calculation.working(method, inputs, results)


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


def _takes_part(state: State, name: str, service: str, as_at: date, due: date) -> bool:
    """A member that joined after the day of determination keeps its first requirement."""
    member = state.members[name]
    if member.admitted.get(service, date.max) > as_at or not member.funder or {name, member.funder} & {*state.defaults}:
        return False
    if as_at < state.today and (exit_date(state, name) or date.max) > as_at:
        return True
    return not _is_released(state, name, service, due)


def _is_released(state: State, name: str, service: str, due: date) -> bool:
    """Whether the participant, or its funder, has left and is released by the time that the requirement is due."""
    parties = {name, state.members[name].funder}
    return any(has_left(state, p) and (release_day(state, p, service) or date.max) <= due for p in parties)


def _no_longer_funded(state: State, service: str, funders: set[str]) -> Iterator[str]:
    """Participants that these contribute for, and that have left or whose default has been realised."""
    for name, member in state.members.items():
        if (
            member.parts.get(service)
            and member.funder in funders
            and (has_left(state, name) or is_realised(state, name))
        ):
            yield name


def _successors(state: State, parties: list[str], as_at: date) -> dict[str, str]:
    named = ((name, notice) for name, notice in state.exits.items() if name not in state.defaults)
    return {
        name: notice.successor for name, notice in named if notice.successor in parties and notice.notified <= as_at
    }


def _shared(state: State, calculation: Calculation, fund: int, successors: dict[str, str]) -> dict[str, Fraction]:
    """A retiring member is sized as if it stayed, and the others as if it had gone."""
    parties, as_at = calculation.parties, calculation.window.last
    retiring = [
        name
        for name in parties
        if calculation.rules.retiring_apart and name in state.exits and name not in successors
        if state.exits[name].notified <= as_at
    ]
    others = [name for name in parties if name not in retiring]
    for name in retiring:
        calculation.details[name]["retiring"] = "sized among all members; the others are sized without it"
    amounts = calculation.shares(fund, parties, retiring) if retiring else {}
    return amounts | (calculation.shares(fund, others, others) if others else {})


def _fund(state: State, command: CalculateRequirements, rules: Sizing) -> tuple[int, Inputs]:
    service = command.service
    own, currency = state.rulebook.services[service], state.currency(service)
    if own.fund_amount:
        fund = to_minor(own.fund_amount, currency)
        return fund, {"fund amount": show(fund, currency)}
    if command.amount is not None:
        fund = in_currency(state, command.amount, command.currency, currency)
        return fund, {"fund size, as given": show(fund, currency)}
    if (size := fund_size(state, service)) is None:
        message = f"no stress exposure in {service} is recorded; record them with record-exposure, or give amount"
        raise Refusal("exposures-are-missing", message, clause=rules.cite("cover"), field="amount")
    figures = {f"cover 1, in {size.one.scenario}": size.one.amount}
    if rules.cover == "two":
        figures |= {f"cover 2, in {size.two.scenario}": size.two.amount, "house capital": size.capital}
    figures |= {"buffer": size.buffer, "floor": size.floor, "fund size": size.amount}
    inputs = {label: show(amount, currency) for label, amount in figures.items()}
    if lacking := unstressed(state, service):
        inputs[MISSING] = f"exposures of {len(lacking)} participants, counted as 0; dfl status names them"
    return size.amount, inputs
