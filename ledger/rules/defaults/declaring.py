"""Declaring a default, and recording the figures that the waterfall will work from."""

from collections.abc import Iterator

from ledger.commands.defaults import DeclareDefault, RecordCollateral, RecordGain, RecordLoss, SetPriority
from ledger.derived.defaulters import name_of_next_default
from ledger.events import Event
from ledger.events.defaults import CollateralRecorded, DefaultDeclared, GainRecorded, LossRecorded, PrioritySet
from ledger.keys import Party
from ledger.money import show, to_minor
from ledger.records.defaults import Loss
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import (
    default_of,
    in_currency,
    is_in_default,
    market_named,
    member_named,
    needs_revision,
    participant,
    provided,
)


@decides(DeclareDefault)
def _declare(state: State, command: DeclareDefault, occasion: Occasion) -> Iterator[Event]:
    member_named(state, command.member)
    if default := state.current_default(command.member):
        raise is_in_default(default, command.member)
    yield declaration(state, command.member)


def declaration(state: State, party: Party) -> Event:
    name = name_of_next_default(state, party)
    return DefaultDeclared(defaulter=name, member="" if name == party else party)


@decides(RecordLoss)
def _record_loss(state: State, command: RecordLoss, occasion: Occasion) -> Iterator[Event]:
    default = default_of(state, command.member)
    participant(state, command.member, command.service)
    currency = state.currency(command.service)
    rules = state.rulebook.losses
    amount = in_currency(state, command.amount, command.currency, currency)
    # A revision that gives only a new total keeps the margin requirement and the excluded part.
    _, margin, excluded, _ = default.losses.get(command.service, Loss(0))
    excluded = min(excluded, amount)
    if command.margin is not None:
        margin = in_currency(state, command.margin, command.currency, currency, "margin")
    if command.excluded is not None:
        provided(state, rules.excluded_transactions, "excluded transactions")
        excluded = in_currency(state, command.excluded, command.currency, currency, "excluded")
    if excluded > amount:
        message = f"{show(excluded, currency)} is more than the whole loss of {show(amount, currency)}"
        raise Refusal("excluded-exceeds-loss", message, clause=rules.cite("excluded_transactions"), field="excluded")
    yield LossRecorded(
        defaulter=default.defaulter,
        service=command.service,
        currency=currency,
        amount=amount,
        margin=margin,
        excluded=excluded,
        estimated=command.estimated,
    )


@decides(RecordGain)
def _record_gain(state: State, command: RecordGain, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, "a close-out gain")
    default = default_of(state, command.member)
    participant(state, command.member, command.service)
    service = command.service
    currency = state.currency(service)
    amount = in_currency(state, command.amount, command.currency, currency)
    margin = default.losses.get(service, Loss(0)).margin
    yield LossRecorded(defaulter=default.defaulter, service=service, currency=currency, amount=0, margin=margin)
    yield GainRecorded(defaulter=default.defaulter, service=service, currency=currency, amount=amount)


@decides(RecordCollateral)
def _record_collateral(state: State, command: RecordCollateral, occasion: Occasion) -> Iterator[Event]:
    default = default_of(state, command.member)
    member = state.members[command.member]
    service = command.service or ""
    if service:
        participant(state, command.member, service)
    if member.separate and len(member.admitted) == 1:
        [service] = member.admitted
    if member.separate != bool(service):
        kept = "kept separate, so give the service" if member.separate else "shared, so give no service"
        message = f"the collateral of {member.name}'s services is {kept}"
        raise Refusal(
            "collateral-service-does-not-fit", message, clause=state.rulebook.margin_layer.clause, field="service"
        )
    amount = to_minor(command.amount, command.currency)
    yield CollateralRecorded(defaulter=default.defaulter, service=service, currency=command.currency, amount=amount)


@decides(SetPriority)
def _set_priority(state: State, command: SetPriority, occasion: Occasion) -> Iterator[Event]:
    provided(state, state.rulebook.layers(lambda traits: traits.allocation.by_priority), "auction priority")
    market_named(state, command.service)
    default = default_of(state, command.defaulter, "defaulter")
    participant(state, command.member, command.service)
    yield PrioritySet(defaulter=default.defaulter, service=command.service, party=command.member, rank=command.rank)
