"""Reduced gains distribution: each day, cumulative gains are haircut by what the waterfall has left."""

from collections.abc import Iterator

from ledger.commands.last_resort import DistributeGains, EndDistribution, RecordFlow
from ledger.derived.defaults import borne
from ledger.events import Event
from ledger.events.last_resort import AccountHaircut, DistributionEnded, FlowRecorded, GainsDistributed
from ledger.events.working import Figure, Working
from ledger.keys import ByParty
from ledger.money import pro_rata
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.records.last_resort import ByMarginAccount, Settlement
from ledger.refusals import Refusal
from ledger.rulebook.concepts import Source
from ledger.rulebook.layers import UNCOVERED
from ledger.rules.deciding import Occasion, decides
from ledger.rules.last_resort.bridges import unpaid_assessments
from ledger.rules.last_resort.withholding import backstop, exhausted, no_loss_left, withhold
from ledger.rules.lookups import in_currency, market_named, participant, provided
from ledger.workings import figures, methods


def _clause(state: State) -> str:
    return provided(state, state.rulebook.last_resort.reduced_gains, "a reduced gains distribution").clause


@decides(RecordFlow)
def _flow(state: State, command: RecordFlow, occasion: Occasion) -> Iterator[Event]:
    _clause(state)
    participant(state, command.member, command.service)
    currency = state.currency(command.service)
    amount = in_currency(state, command.amount, command.currency, currency)
    yield FlowRecorded(
        party=command.member, service=command.service, currency=currency, amount=amount, account=command.account
    )


@decides(DistributeGains)
def _distribute(state: State, command: DistributeGains, occasion: Occasion) -> Iterator[Event]:
    clause = _clause(state)
    layer = backstop(state, Source.GAINS_HAIRCUT)
    service = command.service
    default = exhausted(state, command, clause)
    settlement = state.settlements.get(service, Settlement())
    currency = state.currency(service)
    layers = borne(state, command.member).get(service, {})
    withheld = layers.get(layer.name, {})
    unpaid = unpaid_assessments(state, default, service, layers)
    bridged = sum(default.bridged.get(service, {}).values())
    beyond_calls = sum(layers.get(UNCOVERED, {}).values()) + sum(withheld.values()) - bridged
    loss = beyond_calls + sum(unpaid.values())
    if not loss and not settlement.distributing and not occasion.again:
        raise no_loss_left(command, clause)
    flows = _cumulative(state, settlement, default, clause)
    keys = sorted((party, account) for party, accounts in flows.items() for account in accounts)
    gains = {i: max(0, flows[p][a]) if p not in state.defaults else 0 for i, (p, a) in enumerate(keys)}
    total = min(loss, sum(gains.values()))
    haircuts = pro_rata(total, gains)
    accounts = []
    by_party: ByParty[int] = {}
    # A true-up may have refunded some of a party's haircut since the last day.
    before = {p: pro_rata(withheld.get(p, 0), last) for p, last in settlement.haircuts.items() if any(last.values())}
    for index, (party, account) in enumerate(keys):
        haircut = haircuts.get(index, 0)
        by_party[party] = by_party.get(party, 0) + haircut
        change = haircut - before.get(party, {}).get(account, 0)
        accounts.append(
            AccountHaircut(
                party=party, account=account, cumulative=flows[party][account], haircut=haircut, adjustment=change
            )
        )
    yield GainsDistributed(defaulter=command.member, service=service, currency=currency, accounts=tuple(accounts))
    yield from withhold(state, occasion, command, layer, by_party, pro_rata(max(0, total - beyond_calls), unpaid))
    details: ByParty[tuple[Figure, ...]] = {}
    for each in accounts:
        details[each.party] = (
            *details.get(each.party, ()),
            figures.CUMULATIVE_FLOW(each.cumulative, currency, name=each.account),
            figures.HAIRCUT(each.haircut, currency, name=each.account),
            figures.HAIRCUT_ADJUSTMENT(each.adjustment, currency, name=each.account),
        )
    yield Working(
        key=methods.GAINS_HAIRCUT,
        subject="share",
        step=layer.name,
        clause=clause,
        service=service,
        defaulter=command.member,
        currency=currency,
        inputs=(
            figures.LOSS_AFTER_ASSESSMENTS(loss, currency),
            figures.ALL_GAINS(sum(gains.values()), currency),
            figures.TOTAL_HAIRCUT(total, currency),
        ),
        results={party: amount for party, amount in by_party.items() if amount},
        details=details,
    )


def _cumulative(state: State, settlement: Settlement, default: Default, clause: str) -> ByMarginAccount:
    """A period begins with the last day of flows before its first distribution."""
    name = default.defaulter
    if settlement.distributing == name:
        return settlement.cumulative
    if settlement.distributing or name in settlement.ended or name in settlement.terminated:
        message = (
            f"the period for {settlement.distributing} is still open"
            if settlement.distributing
            else f"the period for {name} is over"
        )
        raise Refusal("distribution-period-is-unavailable", message, clause=clause)
    if not settlement.flows or not settlement.day or settlement.day < default.day:
        raise Refusal(
            "flows-are-missing",
            "no variation margin is recorded since the default; give it with record-flow",
            clause=clause,
        )
    return settlement.flows


@decides(EndDistribution)
def _end(state: State, command: EndDistribution, occasion: Occasion) -> Iterator[Event]:
    clause = _clause(state)
    market_named(state, command.service)
    if state.settlements.get(command.service, Settlement()).distributing != command.member:
        message = f"no loss distribution period is open for {command.member} in {command.service}"
        raise Refusal("no-distribution-is-open", message, clause=clause)
    yield DistributionEnded(service=command.service)
