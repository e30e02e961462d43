"""Calling guarantees or assessments, and pledging further ones."""

from collections.abc import Iterator

from ledger.commands.defaults import CallGuarantee
from ledger.commands.recoveries import Pledge
from ledger.derived.defaults import has_unrealised_changes, left_with_the_house
from ledger.derived.interim import defaulters_on
from ledger.events import Event
from ledger.events.defaults import GuaranteeCalled, Pledged
from ledger.events.obligations import ObligationKind
from ledger.keys import Party, ServiceName
from ledger.money import to_minor
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.revising import revised
from ledger.rulebook.concepts import Source
from ledger.rules.deciding import Occasion, after, decides
from ledger.rules.defaults.realise import still_open
from ledger.rules.defaults.rerun import RoundsAgain, until_requests_stand
from ledger.rules.lookups import market_named, member_named, not_in_default, provided
from ledger.rules.obligations import demand
from ledger.rules.waterfall.today import Today


@decides(CallGuarantee)
def _call_guarantee(state: State, command: CallGuarantee, occasion: Occasion) -> Iterator[Event]:
    service = command.service
    currency = market_named(state, service).currency
    layers = state.rulebook.layers(lambda traits: traits.is_called)
    layer = provided(state, layers, "guarantees or assessments")[0]
    clause = layer.cite("due_days")
    due = state.business_days_on(layer.traits.due_days)
    if changes := list(weighed_today(state, occasion, service)):
        yield from changes
        state = after(state, changes)
    calls = [
        demand(
            occasion,
            ObligationKind.GUARANTEE,
            party,
            service,
            currency,
            amount,
            due=due,
            clause=clause,
            cause=defaulter,
        )
        for defaulter, default in state.defaults.items()
        for party, amount in sorted(default.uncalled.get(service, {}).items())
    ]
    if not (calls or changes or occasion.again or waits_for_the_periods_end(state, service)):
        message = f"the waterfall has allocated nothing to {layer.name} in {service} that is not yet called"
        raise Refusal("nothing-to-call", message, clause=clause, field="service")
    yield GuaranteeCalled(service=service)
    yield from calls


@revised
def weighed_today(state: State, occasion: Occasion, service: ServiceName) -> Iterator[Event]:
    """A call's weights and caps are those of the day on which it is made. Until then its allocation is provisional."""

    def run(state: State, occasion: Occasion, again: list[Party]) -> Iterator[Event]:
        uncalled = (name for name, default in state.defaults.items() if default.uncalled.get(service))
        if names := [*again, *uncalled, *still_open(state)]:
            yield from RoundsAgain(state, names).post(occasion, Today.of(state, service))

    if not has_unrealised_changes(state):
        yield from until_requests_stand(state, occasion, run)


@revised
def waits_for_the_periods_end(state: State, service: ServiceName) -> bool:
    """A request for an older default's loss is in order even where the open period's cap lets nothing through."""
    current = defaulters_on(state.periods, service, state.today)
    older = (default for name, default in state.defaults.items() if name not in current)
    return bool(current) and any(left_with_the_house(state, default, service) > 0 for default in older)


@decides(Pledge)
def _pledge(state: State, command: Pledge, occasion: Occasion) -> Iterator[Event]:
    layer = provided(state, state.rulebook.fed_by(Source.PLEDGES), "other guarantees")[0]
    member_named(state, command.member)
    not_in_default(state, command.member, layer.clause)
    currency = state.currency(state.rulebook.markets[0])
    yield Pledged(party=command.member, service="", currency=currency, amount=to_minor(command.amount, currency))
