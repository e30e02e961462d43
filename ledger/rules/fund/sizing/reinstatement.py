"""Raising a fund amount that defaults have reduced."""

from collections.abc import Iterator

from ledger.commands.membership import AgreeIncrease, IncreaseFund
from ledger.derived.fund_amount import full_amount, proportion
from ledger.events import Event
from ledger.events.sizing import FundIncreased, IncreaseAgreed
from ledger.money import show, to_minor
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import member_named, not_in_default, provided


def _clause(state: State) -> str:
    rules = state.rulebook.sizing
    return provided(state, rules if rules and rules.reduced_by_use else None, "reinstatement").cite("reduced_by_use")


@decides(IncreaseFund)
def _increase(state: State, command: IncreaseFund, occasion: Occasion) -> Iterator[Event]:
    clause = _clause(state)
    currency = state.currency(state.rulebook.markets[0])
    full = full_amount(state)
    level = to_minor(command.amount, currency)
    now = round(full * proportion(state))
    if not now < level <= full and not occasion.again:
        message = f"the fund amount is {show(now, currency)}, and can be raised to at most {show(full, currency)}"
        raise Refusal("increase-is-out-of-range", message, clause=clause, field="amount")
    yield FundIncreased(currency=currency, amount=max(0, level - now))


@decides(AgreeIncrease)
def _agree(state: State, command: AgreeIncrease, occasion: Occasion) -> Iterator[Event]:
    clause = _clause(state)
    member_named(state, command.member)
    not_in_default(state, command.member, clause)
    if not any(command.member in increase.unbound for increase in state.increases) and not occasion.again:
        message = f"no increase of the fund amount awaits the agreement of {command.member}"
        raise Refusal("no-increase-is-open", message, clause=clause, field="member")
    yield IncreaseAgreed(party=command.member)
