"""The claim on a defaulter's estate, the costs of pursuing it, and what a recovery does to both."""

from collections.abc import Iterator

from msgspec import structs

from ledger.commands.endings import CloseEstate, RecordClaim, RecordCosts
from ledger.derived.defaults import still_to_get_back
from ledger.events import Event
from ledger.events.endings import (
    OWN_MONEY,
    EstateClaimChanged,
    EstateClosed,
    RecoveryCostsIncurred,
    RecoveryCostsMet,
    RecoveryGivenUp,
)
from ledger.events.obligations import ObligationKind
from ledger.events.recoveries import Recovered
from ledger.keys import Party
from ledger.money import show, to_minor
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.defaults.redistribution import share_out
from ledger.rules.defaults.rerun import check_figures_are_realised
from ledger.rules.lookups import default_of, needs_revision, paid_in, realised_default
from ledger.rules.obligations import demand
from ledger.rules.rates import Rates
from ledger.values import HOUSE


@decides(RecordClaim)
def _record_claim(state: State, command: RecordClaim, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, "a claim on an estate")
    default = _with_open_estate(state, command.member)
    estate = default.estate
    currency = estate.currency or command.currency
    amount = paid_in(command.amount, command.currency, currency)
    if command.stage == "admitted" and amount > estate.filed and not occasion.again:
        message = (
            f"{show(amount, currency)} is more than the {show(estate.filed, currency)} that has been filed; "
            "record the claim as filed first"
        )
        raise Refusal("admission-exceeds-claim", message, field="amount")
    carried = max(0, amount - estate.paid) - estate.carried if command.stage == "admitted" else 0
    yield EstateClaimChanged(
        defaulter=default.defaulter, stage=command.stage, currency=currency, amount=amount, carried=carried
    )


def _with_open_estate(state: State, party: Party) -> Default:
    default = default_of(state, party, or_old=True)
    if default.estate.closed:
        raise Refusal(
            "estate-is-closed", f"the estate of {party} was closed on {default.estate.closed}", field="member"
        )
    return default


@decides(RecordCosts)
def _record_costs(state: State, command: RecordCosts, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, "a record of costs")
    default = default_of(state, command.member, or_old=True)
    amount = to_minor(command.amount, command.currency)
    yield RecoveryCostsIncurred(defaulter=default.defaulter, currency=command.currency, amount=amount)


def recovered(state: State, occasion: Occasion, recovery: Recovered) -> Iterator[Event]:
    """It counts towards the claim, meets the house's earlier costs in its currency, and is then shared out."""
    name = recovery.defaulter
    currency = recovery.currency
    estate = state.defaults[name].estate
    rules = state.rulebook.recovery
    if estate.currency:
        paid = Rates.today(state).convert(recovery.amount + recovery.costs, currency, estate.currency)
        carried = -min(paid, estate.carried)
        yield EstateClaimChanged(defaulter=name, stage="paid", currency=estate.currency, amount=paid, carried=carried)
    costs = min(estate.costs.get(currency, 0), recovery.amount - recovery.insurer_share) if rules.net_of_costs else 0
    if costs:
        service = recovery.service
        due = state.business_days_on(rules.due_days)
        yield RecoveryCostsMet(defaulter=name, service=service, currency=currency, amount=costs)
        yield demand(
            occasion,
            ObligationKind.REFUND,
            HOUSE,
            service,
            currency,
            costs,
            due=due,
            clause=rules.clause,
            against=OWN_MONEY,
        )
    yield from share_out(
        state, occasion, structs.replace(recovery, amount=recovery.amount - costs, costs=recovery.costs + costs)
    )


@decides(CloseEstate)
def _close_estate(state: State, command: CloseEstate, occasion: Occasion) -> Iterator[Event]:
    """Nobody gives up a right by it: a late dividend is still shared out."""
    needs_revision(state, 2, "the closing of an estate")
    clause = state.rulebook.recovery.clause
    realised_default(state, command.member, clause, or_old=True)
    default = _with_open_estate(state, command.member)
    check_figures_are_realised(state, clause)
    name = default.defaulter
    estate = default.estate
    if estate.currency:
        yield EstateClaimChanged(
            defaulter=name, stage="written-off", currency=estate.currency, amount=estate.unpaid, carried=-estate.carried
        )
    for service, parties in sorted(still_to_get_back(state, default).items()):
        currency = state.currency(service)
        for party, amount in sorted(parties.items()):
            yield RecoveryGivenUp(defaulter=name, party=party, service=service, currency=currency, amount=amount)
    yield EstateClosed(defaulter=name)
