"""Contract termination: what members are owed is scaled down to the funds available."""

from collections.abc import Iterator

from ledger.commands.last_resort import RecordTermination, Terminate
from ledger.derived.defaults import borne, uncovered
from ledger.events import Event
from ledger.events.last_resort import ContractsTerminated, DistributionEnded, TerminationRecorded
from ledger.events.obligations import ObligationKind
from ledger.events.working import Working
from ledger.keys import ByParty, ServiceName
from ledger.money import changes_between, pro_rata, show, to_minor
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.records.last_resort import Settlement
from ledger.refusals import Refusal
from ledger.revising import revised
from ledger.rulebook.concepts import Source
from ledger.rulebook.last_resort import SettlementTool
from ledger.rulebook.layers import BaseLayer
from ledger.rules.deciding import Occasion, after, decides
from ledger.rules.defaults.netting import DefaultInService
from ledger.rules.last_resort.bridges import ready_in, unpaid_assessments
from ledger.rules.last_resort.withholding import backstop, exhausted, no_loss_left, withhold
from ledger.rules.lookups import in_currency, not_in_default, participant, provided
from ledger.rules.obligations import demand
from ledger.workings import figures, methods


def _rules(state: State) -> SettlementTool:
    return provided(state, state.rulebook.last_resort.termination, "contract termination")


@decides(RecordTermination)
def _record(state: State, command: RecordTermination, occasion: Occasion) -> Iterator[Event]:
    participant(state, command.member, command.service)
    not_in_default(state, command.member, _rules(state).clause)
    currency = state.currency(command.service)
    amount = in_currency(state, command.amount, command.currency, currency)
    yield TerminationRecorded(party=command.member, service=command.service, currency=currency, amount=amount)


@decides(Terminate)
def _terminate(state: State, command: Terminate, occasion: Occasion) -> Iterator[Event]:
    rules = _rules(state)
    layer = backstop(state, Source.TERMINATION)
    service = command.service
    default = exhausted(state, command, rules.clause)
    name = default.defaulter
    settlement = state.settlements.get(service, Settlement())
    currency = state.currency(service)
    missing = missing_funds(state, default, service)
    left = sum(missing.values())
    if name in settlement.terminated:
        raise Refusal(
            "contracts-are-terminated", f"{service} has been terminated for this default", clause=rules.clause
        )
    if not left and not occasion.again:
        raise no_loss_left(command, rules.clause)
    if not (amounts := {p: n for p, n in sorted(settlement.terminations.items()) if not state.in_default(p)}):
        message = f"no member's net sum is recorded in {service}; give them with record-termination"
        raise Refusal("net-sums-are-missing", message, clause=rules.clause)
    owed = {party: amount for party, amount in amounts.items() if amount > 0}
    total = sum(owed.values())
    available = max(0, total - left) if command.amount is None else to_minor(command.amount, currency)
    if total - available > left and not occasion.again:
        message = (
            f"that leaves {show(total - available, currency)} unpaid, more than the open loss of {show(left, currency)}"
        )
        raise Refusal("discount-exceeds-loss", message, clause=rules.clause, field="amount")
    discount = max(0, min(left, total - available))
    discounts = pro_rata(discount, owed)
    if settlement.distributing:
        yield DistributionEnded(service=service)
    terminated = ContractsTerminated(
        defaulter=name, service=service, currency=currency, amounts=amounts, discounts=discounts
    )
    yield terminated
    yield from _net_sums_due(state, occasion, terminated)
    yield from _withhold_discounts(state, occasion, DefaultInService(name, service), layer, missing, discounts)
    yield Working(
        key=methods.TERMINATION_DISCOUNT,
        subject="share",
        step=layer.name,
        clause=rules.clause,
        service=service,
        defaulter=name,
        currency=currency,
        inputs=(figures.OWED_TO_MEMBERS(total, currency), figures.FUNDS_AVAILABLE(available, currency)),
        amount=discount,
        weights=owed,
        results=discounts,
    )


def _net_sums_due(state: State, occasion: Occasion, terminated: ContractsTerminated) -> Iterator[Event]:
    rules = _rules(state)
    due = state.business_days_on(rules.due_days)
    for party, amount in terminated.amounts.items():
        if net := amount - terminated.discounts.get(party, 0):
            yield demand(
                occasion,
                ObligationKind.TERMINATION_REPAYMENT if net > 0 else ObligationKind.TERMINATION_PAYMENT,
                party,
                terminated.service,
                terminated.currency,
                abs(net),
                due=due,
                clause=rules.clause,
                cause=terminated.defaulter,
                against="termination",
            )


@revised
def missing_funds(state: State, named: Default, service: ServiceName) -> ByParty[int]:
    """What the service lacks for each default. An assessment is no resource until it is paid (ICE Rule 913(a)(iv))."""
    missing = {}
    for default in ready_in(state, service):
        unpaid = sum(_unpaid(state, default, service).values())
        bridged = sum(default.bridged.get(service, {}).values())
        missing[default.defaulter] = uncovered(state, default, service) + max(0, unpaid - bridged)
    return missing


def _unpaid(state: State, default: Default, service: ServiceName) -> ByParty[int]:
    return unpaid_assessments(state, default, service, borne(state, default.defaulter).get(service, {}))


def _withhold_discounts(
    state: State,
    occasion: Occasion,
    named: DefaultInService,
    layer: BaseLayer,
    missing: ByParty[int],
    discounts: ByParty[int],
) -> Iterator[Event]:
    """The earliest default takes them first. What goes beyond its uncovered loss bridges its unpaid assessments."""
    service = named.service
    events: list[Event] = []
    for name, lacking in missing.items():
        amount = min(lacking, sum(discounts.values()))
        if not amount and name != named.defaulter:
            continue
        state = after(state, events) if events else state
        default = state.defaults[name]
        shares = pro_rata(amount, discounts)
        discounts = changes_between(shares, discounts)
        earlier = borne(state, name).get(service, {}).get(layer.name, {})
        withheld = {party: earlier.get(party, 0) + shares.get(party, 0) for party in sorted({*earlier, *shares})}
        bridge = None
        if (beyond := amount - uncovered(state, default, service)) > 0:
            bridged = sum(default.bridged.get(service, {}).values())
            bridge = pro_rata(bridged + beyond, _unpaid(state, default, service))
        events = list(withhold(state, occasion, DefaultInService(name, service), layer, withheld, bridge))
        yield from events
        occasion = occasion.within(name)
