"""Money that comes back from a defaulter's estate, and the assignment of the claim on it."""

from collections.abc import Iterator

from ledger.commands.recoveries import AssignClaim, Recover
from ledger.derived.defaults import borne, out_of_pocket
from ledger.events import Event
from ledger.events.obligations import ObligationKind
from ledger.events.recoveries import ClaimAssigned, Recovered
from ledger.keys import ByLayer, Party
from ledger.money import show, to_minor
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.last_resort.bridges import with_bridges_repaid
from ledger.rules.lookups import (
    deduction,
    market_named,
    member_named,
    net_of_costs,
    one_of,
    provided,
    realised_default,
)
from ledger.rules.payments.estates import recovered
from ledger.values import INSURER


@decides(Recover)
def _recover(state: State, command: Recover, occasion: Occasion) -> Iterator[Event]:
    rules = state.rulebook.recovery
    default = _reopened(state, command.member) or realised_default(state, command.member, rules.clause, or_old=True)
    currency = _currency(state, default, command)
    if command.costs and not rules.net_of_costs:
        message = "this rulebook shares a recovery out before costs"
        raise Refusal("costs-are-not-deductible", message, clause=rules.cite("net_of_costs"), field="costs")
    amount, costs = net_of_costs(to_minor(command.amount, currency), command.costs, currency, rules.clause)
    insurer_share = deduction(amount, command.insurer_share, currency, rules.clause, "insurer_share")
    if insurer_share:
        provided(state, rules.insurer_share, "an insurer's share of a recovery")
        unpaid = _outstanding(state, default, INSURER, state.rulebook.markets)
        if insurer_share > sum(unpaid.values()) and not occasion.again:
            message = f"the insurer has only {show(sum(unpaid.values()), currency)} still to get back"
            raise Refusal(
                "insurer-share-exceeds-cover", message, clause=rules.cite("insurer_share"), field="insurer_share"
            )
    event = Recovered(
        defaulter=default.defaulter,
        service=command.service or "",
        currency=currency,
        amount=amount,
        costs=costs,
        insurer_share=insurer_share,
    )
    return with_bridges_repaid(state, occasion, recovered(state, occasion, event))


def _reopened(state: State, party: Party) -> Default | None:
    """A default that had ended, and of which a revision of an earlier one has laid more on others."""
    ended = (default for default in state.defaults.values() if default.party == party and default.ended)
    return next((default for default in ended if out_of_pocket(state, default)), None)


def _currency(state: State, default: Default, command: Recover) -> str:
    if command.service:
        market_named(state, command.service)
        if command.service not in default.losses and not state.rulebook.recovery.pooled:
            message = f"{default.defaulter} has a loss in {one_of(default.losses)}, and none in {command.service}"
            raise Refusal("service-has-no-loss", message, clause=state.rulebook.recovery.clause, field="service")
        return command.currency or state.currency(command.service)
    currencies = {command.currency} if command.currency else {state.currency(service) for service in default.losses}
    if len(currencies) > 1:
        message = f"the losses of {default.defaulter} are in {one_of(sorted(currencies))}; give a currency or a service"
        raise Refusal("recovery-needs-a-currency", message, field="currency")
    return currencies.pop()


def _outstanding(state: State, default: Default, party: Party, services: tuple[str, ...]) -> ByLayer[int]:
    """By layer, what a party has still to get back."""
    left: ByLayer[int] = {}
    for service, layers in borne(state, default.defaulter).items():
        for layer, parties in layers.items():
            returned = default.returned.get(service, {}).get(layer, {}).get(party, 0)
            if service in services and (amount := parties.get(party, 0) - returned) > 0:
                left[layer] = left.get(layer, 0) + amount
    return left


@decides(AssignClaim)
def _assign_claim(state: State, command: AssignClaim, occasion: Occasion) -> Iterator[Event]:
    rules = state.rulebook.recovery
    party = command.member
    service = command.service
    provided(state, rules.assignment, "the assignment of claims")
    clause = rules.cite("assignment")
    currency = market_named(state, service).currency
    default = realised_default(state, command.defaulter, clause, "defaulter", or_old=True)
    member_named(state, party)
    mutualised = state.rulebook.layer_names(lambda traits: traits.is_mutual)
    layers = {name: n for name, n in _outstanding(state, default, party, (service,)).items() if name in mutualised}
    if not layers or any(party in parties for parties in default.assigned.get(service, {}).values()):
        message = f"{party} has no claim on {default.defaulter} in {service} that is left to assign"
        raise Refusal("nothing-to-assign", message, clause=clause, field="member")
    calls = [
        call for call in state.owed(party, ObligationKind.GUARANTEE, service=service) if call.cause == default.defaulter
    ]
    if calls or default.uncalled.get(service, {}).get(party):
        message = f"{party} has not paid its guarantee for this default"
        raise Refusal("guarantee-is-unpaid", message, clause=clause, field="member")
    yield ClaimAssigned(
        defaulter=default.defaulter,
        party=party,
        service=service,
        currency=currency,
        amount=sum(layers.values()),
        layers=dict(sorted(layers.items())),
        clause=clause,
    )
