"""Interest paid on contributions, or charged on requirements that are met late in a transition."""

from collections.abc import Iterator
from datetime import date
from decimal import Context, Decimal
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from ledger.calendar import DAY
from ledger.commands.interest import AccrueInterest, SetInterestRate
from ledger.events import Event
from ledger.events.interest import InterestAccrued, InterestRateSet
from ledger.events.working import Working
from ledger.money import show
from ledger.refusals import Refusal
from ledger.rulebook.treasury import Interest
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import provided
from ledger.rules.obligations import demand
from ledger.state import State
from ledger.state.interest import Span, late_span
from ledger.values import plain


class Accrual(NamedTuple):
    """A span at one rate. `rate` is None if none had been recorded by its first day."""

    span: Span
    rate: Decimal | None
    interest: Fraction


def interest_rules(state: State) -> Interest | None:
    return state.rulebook.interest or state.rulebook.transition


def accruals(state: State, rules: Interest) -> Iterator[Accrual]:
    """What has accrued and is not yet payable."""
    rates: list[tuple[date, Decimal | None]] = [(date.min, None), *state.accruals.rates.items(), (date.max, None)]
    for span in sorted(_spans(state)):
        for (start, rate), (end, _) in pairwise(rates):
            first, last = max(start, span.first), min(end - DAY, span.last)
            if first <= last:
                years = Fraction((last - first).days + 1, rules.year_days)
                yield Accrual(
                    span._replace(first=first, last=last), rate, span.amount * Fraction(rate or 0) / 100 * years
                )


def _spans(state: State) -> Iterator[Span]:
    """A contribution earns on each day's closing balance, so today has not yet earned."""
    for key, balances in state.accruals.balances.items():
        account = state.accounts[key]
        for (first, amount), (end, _) in pairwise([*balances.items(), (state.today, 0)]):
            if amount and first < end:
                yield Span(account.party, account.service, amount, first, end - DAY)
    yield from state.accruals.late
    for own in state.obligations.values() if state.rulebook.transition else ():
        yield from filter(None, (late_span(state, each, each.outstanding) for each in own.values()))


@decides(SetInterestRate)
def _set_rate(state: State, command: SetInterestRate, occasion: Occasion) -> Iterator[Event]:
    rules = provided(state, interest_rules(state), "interest")
    step, exact = rules.round_up_to, Context(prec=80)  # not the caller's context, which might round
    rate = exact.multiply(ceil(Fraction(command.rate) / Fraction(step)), step) if step else command.rate
    rate = exact.add(rate, rules.spread_percent)
    yield InterestRateSet(reference=Decimal(plain(command.rate)), rate=Decimal(plain(rate)))


@decides(AccrueInterest)
def _accrue(state: State, command: AccrueInterest, occasion: Occasion) -> Iterator[Event]:
    rules, transition = provided(state, interest_rules(state), "interest"), state.rulebook.transition
    if transition and state.today <= transition.last_day:
        message = f"interest is invoiced after the transition, whose last day is {transition.last_day}"
        raise Refusal("transition-has-not-ended", message, clause=rules.clause)
    found = list(accruals(state, rules))
    if unrated := [accrual.span.first for accrual in found if accrual.rate is None]:
        message = f"no rate of interest is recorded for {min(unrated)}; record one with set-interest-rate --at that day"
        raise Refusal("interest-rate-is-missing", message, clause=rules.clause)
    kind, due = "transition-interest" if transition else "interest", state.business_days_on(rules.due_days)
    yield InterestAccrued()
    for service in sorted({accrual.span.service for accrual in found}):
        currency, exact, details = state.currency(service), dict[str, Fraction](), dict[str, dict[str, str]]()
        for span, rate, interest in (accrual for accrual in found if accrual.span.service == service):
            exact[span.party] = exact.get(span.party, 0) + interest
            own, label = details.setdefault(span.party, {}), f"{span.first} to {span.last}, at {rate} per cent"
            own[label] = " and ".join(filter(None, (own.get(label), show(span.amount, currency))))
        amounts = {party: round(interest) for party, interest in exact.items() if round(interest) > 0}
        for party, amount in amounts.items():
            yield demand(occasion, kind, party, service, currency, amount, due=due, clause=rules.clause, against=kind)
        yield Working(
            subject="call",
            step=kind,
            clause=rules.clause,
            service=service,
            currency=currency,
            method=f"Each sum, times its rate, times its days over {rules.year_days}; the total is rounded once.",
            results=amounts,
            details=details,
        )
