"""Pledging further guarantees, and calling guarantees or assessments."""

from collections.abc import Iterator

from ledger.commands.defaults import CallGuarantee
from ledger.commands.recoveries import Pledge
from ledger.events import Event
from ledger.events.defaults import GuaranteeCalled, Pledged
from ledger.events.obligations import ObligationKind
from ledger.money import to_minor
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rulebook.concepts import Source
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import market_named, member_named, not_in_default, provided
from ledger.rules.obligations import demand


@decides(CallGuarantee)
def _call_guarantee(state: State, command: CallGuarantee, occasion: Occasion) -> Iterator[Event]:
    service = command.service
    currency = market_named(state, service).currency
    layers = state.rulebook.layers(lambda traits: traits.is_called)
    layer = provided(state, layers, "guarantees or assessments")[0]
    clause = layer.cite("due_days")
    due = state.business_days_on(layer.traits.due_days)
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
    if not calls and not occasion.again:
        message = f"the waterfall has allocated nothing to {layer.name} in {service} that is not yet called"
        raise Refusal("nothing-to-call", message, clause=clause, field="service")
    yield GuaranteeCalled(service=service)
    yield from calls


@decides(Pledge)
def _pledge(state: State, command: Pledge, occasion: Occasion) -> Iterator[Event]:
    layer = provided(state, state.rulebook.fed_by(Source.PLEDGES), "other guarantees")[0]
    member_named(state, command.member)
    not_in_default(state, command.member, layer.clause)
    currency = state.currency(state.rulebook.markets[0])
    yield Pledged(party=command.member, service="", currency=currency, amount=to_minor(command.amount, currency))
