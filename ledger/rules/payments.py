"""The payment of claims, in either direction."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.events import Event
from ledger.events.obligations import KINDS, ClaimPaid
from ledger.money import show, to_minor
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion
from ledger.rules.lookups import member_named, paid_in, service_named
from ledger.rules.obligations import demand, meet, outstanding
from ledger.state import State
from ledger.values import HOUSE, INSURER


def pay(
    state: State, occasion: Occasion, kind: str, party: str, service: str, given: Decimal, currency: str | None
) -> Iterator[Event]:
    if party not in (HOUSE, INSURER):
        member_named(state, party)
    open_claims = state.owed(party, kind, service=service)
    if service:
        amount = paid_in(given, currency, currency := service_named(state, service).currency)
    else:
        earlier = [event.currency for event in occasion.before or () if isinstance(event, ClaimPaid)]
        currencies = {currency} if currency else {*earlier} or {claim.currency for claim in open_claims}
        if len(currencies) != 1:
            message = f"give the service of {party}'s {kind}, or its currency if it has no service"
            raise Refusal("payment-is-ambiguous", message, field="service")
        amount = to_minor(given, currency := currencies.pop())
    open_claims = [claim for claim in open_claims if claim.currency == currency]
    excess = amount - outstanding(open_claims)
    if excess > 0 and not occasion.again:
        message = (
            f"{show(amount, currency)} is more than the {show(outstanding(open_claims), currency)} of {kind} "
            f"that is open for {party}" + (f" in {service}" if service else "")
        )
        clause = open_claims[0].clause if open_claims else ""
        raise Refusal("payment-exceeds-obligation", message, clause=clause, field="amount")
    yield ClaimPaid(kind=kind, party=party, service=service, currency=currency, amount=amount)
    yield from meet(open_claims, amount)
    if excess > 0:
        yield owed_back(state, occasion, party, service, currency, excess, to_house=not KINDS[kind].to_house)


def owed_back(
    state: State, occasion: Occasion, party: str, service: str, currency: str, amount: int, *, to_house: bool
) -> Event:
    """The part of a payment that a restatement has made too large."""
    due = state.business_days_on(state.rulebook.recovery.due_days)
    kind = "clawback" if to_house else "refund"
    return demand(occasion, kind, party, service, currency, amount, due=due, clause="restatement")
