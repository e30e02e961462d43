"""Reduced gains distribution: each day, cumulative gains are haircut by what the waterfall has left."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ledger.commands.last_resort import DistributeGains, EndDistribution, RecordFlow
from ledger.derived.defaults import borne, uncovered
from ledger.events import Event
from ledger.events.last_resort import AccountHaircut, DistributionEnded, FlowRecorded, GainsDistributed
from ledger.events.working import Figure, Working
from ledger.keys import ByParty, Party, ServiceName
from ledger.money import changes_between, pro_rata
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.records.last_resort import ByMarginAccount, Settlement
from ledger.refusals import Refusal
from ledger.revising import revised
from ledger.rulebook.concepts import Source
from ledger.rulebook.layers import BaseLayer
from ledger.rules.deciding import Occasion, after, decides
from ledger.rules.defaults.netting import DefaultInService
from ledger.rules.last_resort.bridges import ready_in, unpaid_assessments, with_standing_bridges_repaid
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


class GainsAccount(NamedTuple):
    """One margin account of one party."""

    party: Party
    account: str


class LossForGains(NamedTuple):
    """What gains must cover of one default: the loss `beyond_calls`, and the assessments that are `unpaid`."""

    defaulter: Party
    withheld: ByParty[int]
    beyond_calls: int
    unpaid: ByParty[int]

    @property
    def amount(self) -> int:
        return self.beyond_calls + sum(self.unpaid.values())


@decides(DistributeGains)
def _distribute(state: State, command: DistributeGains, occasion: Occasion) -> Iterable[Event]:
    return with_standing_bridges_repaid(state, occasion, _haircuts(state, command, occasion))


def _haircuts(state: State, command: DistributeGains, occasion: Occasion) -> Iterator[Event]:
    """The total haircut is split by gain, and the earliest default takes its part of that first."""
    clause = _clause(state)
    layer = backstop(state, Source.GAINS_HAIRCUT)
    service = command.service
    named = exhausted(state, command, clause)
    settlement = state.settlements.get(service, Settlement())
    own = _loss(state, named, service, layer)
    if not own.amount and not settlement.distributing and not occasion.again:
        raise no_loss_left(command, clause)
    served = defaults_served(state, settlement, named, service)
    flows = _cumulative(settlement, named, clause)
    losses = [_loss(state, default, service, layer) for default in served]
    losses = [loss for loss in losses if loss.amount or loss.defaulter in settlement.distributing] or [own]
    cumulative = {GainsAccount(p, a): flows[p][a] for p in sorted(flows) for a in sorted(flows[p])}
    gains = {i: max(0, flow) for i, (key, flow) in enumerate(cumulative.items()) if not state.in_default(key.party)}
    left = pro_rata(min(sum(loss.amount for loss in losses), sum(gains.values())), gains)
    events: list[Event] = []
    for loss in losses:
        state = after(state, events) if events else state
        haircuts = pro_rata(min(loss.amount, sum(left.values())), left)
        left = changes_between(haircuts, left)
        accounts = _accounts(settlement, loss, cumulative, haircuts)
        events = list(_haircut(state, occasion, service, layer, loss, accounts, sum(gains.values())))
        yield from events
        occasion = occasion.within(loss.defaulter)


@revised
def defaults_served(state: State, settlement: Settlement, named: Default, service: ServiceName) -> list[Default]:
    """A period is the service's, so its gains serve every default for which no period has ended (ICE Rule 914)."""
    if settlement.is_over_for(named.defaulter):
        raise period_is_unavailable(state, f"the period for {named.defaulter} is over")
    ready = {default.defaulter for default in ready_in(state, service) if not settlement.is_over_for(default.defaulter)}
    return [default for name, default in state.defaults.items() if name in ready or name in settlement.distributing]


def period_is_unavailable(state: State, message: str) -> Refusal:
    return Refusal("distribution-period-is-unavailable", message, clause=_clause(state))


def _loss(state: State, default: Default, service: ServiceName, layer: BaseLayer) -> LossForGains:
    layers = borne(state, default.defaulter).get(service, {})
    withheld = layers.get(layer.name, {})
    bridged = sum(default.bridged.get(service, {}).values())
    beyond_calls = open_to_haircuts(state, default, service) + sum(withheld.values()) - bridged
    return LossForGains(default.defaulter, withheld, beyond_calls, unpaid_assessments(state, default, service, layers))


@revised
def open_to_haircuts(state: State, default: Default, service: ServiceName) -> int:
    """What late proceeds have covered needs none."""
    return uncovered(state, default, service)


def _cumulative(settlement: Settlement, default: Default, clause: str) -> ByMarginAccount:
    """A period begins with the last day of flows before its first distribution."""
    if settlement.distributing:
        return settlement.cumulative
    if not settlement.flows or not settlement.day or settlement.day < default.day:
        message = "no variation margin is recorded since the default; give it with record-flow"
        raise Refusal("flows-are-missing", message, clause=clause)
    return settlement.flows


def _accounts(
    settlement: Settlement, loss: LossForGains, cumulative: dict[GainsAccount, int], haircuts: dict[int, int]
) -> list[AccountHaircut]:
    """`haircuts` are by each account's place in `cumulative`."""
    last_day = settlement.haircuts.get(loss.defaulter, {})
    # A true-up may have refunded some of a party's haircut since the last day.
    before = {p: pro_rata(loss.withheld.get(p, 0), last) for p, last in last_day.items() if any(last.values())}
    accounts = []
    for index, ((party, account), flow) in enumerate(cumulative.items()):
        haircut = haircuts.get(index, 0)
        change = haircut - before.get(party, {}).get(account, 0)
        accounts.append(
            AccountHaircut(party=party, account=account, cumulative=flow, haircut=haircut, adjustment=change)
        )
    return accounts


def _haircut(
    state: State,
    occasion: Occasion,
    service: ServiceName,
    layer: BaseLayer,
    loss: LossForGains,
    accounts: list[AccountHaircut],
    all_gains: int,
) -> Iterator[Event]:
    """One default's part of the day."""
    name = loss.defaulter
    currency = state.currency(service)
    by_party: ByParty[int] = {}
    details: ByParty[tuple[Figure, ...]] = {}
    for each in accounts:
        by_party[each.party] = by_party.get(each.party, 0) + each.haircut
        details[each.party] = (
            *details.get(each.party, ()),
            figures.CUMULATIVE_FLOW(each.cumulative, currency, name=each.account),
            figures.HAIRCUT(each.haircut, currency, name=each.account),
            figures.HAIRCUT_ADJUSTMENT(each.adjustment, currency, name=each.account),
        )
    total = sum(by_party.values())
    bridge = pro_rata(max(0, total - loss.beyond_calls), loss.unpaid)
    yield GainsDistributed(defaulter=name, service=service, currency=currency, accounts=tuple(accounts))
    yield from withhold(state, occasion, DefaultInService(name, service), layer, by_party, bridge)
    yield Working(
        key=methods.GAINS_HAIRCUT,
        subject="share",
        step=layer.name,
        clause=_clause(state),
        service=service,
        defaulter=name,
        currency=currency,
        inputs=(
            figures.LOSS_AFTER_ASSESSMENTS(loss.amount, currency),
            figures.ALL_GAINS(all_gains, currency),
            figures.TOTAL_HAIRCUT(total, currency),
        ),
        results={party: amount for party, amount in by_party.items() if amount},
        details=details,
    )


@decides(EndDistribution)
def _end(state: State, command: EndDistribution, occasion: Occasion) -> Iterator[Event]:
    clause = _clause(state)
    market_named(state, command.service)
    distributing = state.settlements.get(command.service, Settlement()).distributing
    if not any(state.defaults[name].party == command.member for name in distributing):
        message = f"no loss distribution period is open for {command.member} in {command.service}"
        raise Refusal("no-distribution-is-open", message, clause=clause)
    yield DistributionEnded(service=command.service)
