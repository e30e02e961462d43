"""Interest paid on contributions, or charged on requirements that are met late in a transition."""

from collections.abc import Iterator
from decimal import Context, Decimal
from fractions import Fraction
from math import ceil

from ledger.commands.interest import AccrueInterest, SetInterestRate
from ledger.derived.interest import accruals, interest_rules
from ledger.events import Event
from ledger.events.interest import InterestAccrued, InterestRateSet
from ledger.events.obligations import ObligationKind
from ledger.events.working import Figure, Working
from ledger.keys import ByParty
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import provided
from ledger.rules.obligations import demand
from ledger.values import in_plain_form
from ledger.workings import figures, methods


@decides(SetInterestRate)
def _set_rate(state: State, command: SetInterestRate, occasion: Occasion) -> Iterator[Event]:
    rules = provided(state, interest_rules(state), "interest")
    step = rules.round_up_to
    exact = Context(prec=80)  # not the caller's context, which might round
    rate = exact.multiply(ceil(Fraction(command.rate) / Fraction(step)), step) if step else command.rate
    rate = exact.add(rate, rules.spread_percent)
    yield InterestRateSet(reference=in_plain_form(command.rate), rate=in_plain_form(rate))


@decides(AccrueInterest)
def _accrue(state: State, command: AccrueInterest, occasion: Occasion) -> Iterator[Event]:
    rules = provided(state, interest_rules(state), "interest")
    transition = state.rulebook.transition
    if transition and state.today <= transition.last_day:
        message = f"interest is invoiced after the transition, whose last day is {transition.last_day}"
        raise Refusal("transition-has-not-ended", message, clause=rules.clause)
    found = list(accruals(state, rules))
    if unrated := [accrual.span.first for accrual in found if accrual.rate is None]:
        message = f"no rate of interest is recorded for {min(unrated)}; record one with set-interest-rate --at that day"
        raise Refusal("interest-rate-is-missing", message, clause=rules.clause)
    kind = ObligationKind.TRANSITION_INTEREST if transition else ObligationKind.INTEREST
    due = state.business_days_on(rules.due_days)
    yield InterestAccrued()
    for service in sorted({accrual.span.service for accrual in found}):
        currency = state.currency(service)
        exact: ByParty[Fraction] = {}
        details: ByParty[tuple[Figure, ...]] = {}
        for span, rate, interest in (accrual for accrual in found if accrual.span.service == service):
            exact[span.party] = exact.get(span.party, 0) + interest
            bearing = figures.INTEREST_BEARING(span.amount, currency, number=rate, first=span.first, last=span.last)
            details[span.party] = (*details.get(span.party, ()), bearing)
        amounts = {party: round(interest) for party, interest in exact.items() if round(interest) > 0}
        for party, amount in amounts.items():
            yield demand(
                occasion, kind, party, service, currency, amount, due=due, clause=rules.clause, against=kind.value
            )
        yield Working(
            key=methods.INTEREST,
            parameter=Decimal(rules.year_days),
            subject="call",
            step=kind.value,
            clause=rules.clause,
            service=service,
            currency=currency,
            results=amounts,
            details=details,
        )
