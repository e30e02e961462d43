"""A service's variation margin and termination sums, from which gains are haircut and repayments discounted."""

from ledger.derived.defaults import borne
from ledger.events.last_resort import (
    CallsBridged,
    ContractsTerminated,
    DistributionEnded,
    FlowRecorded,
    GainsDistributed,
    TerminationRecorded,
)
from ledger.keys import ServiceName
from ledger.records.fund import State
from ledger.records.last_resort import Settlement
from ledger.rulebook.layers import BEYOND_THE_WATERFALL
from ledger.state.evolution import evolves


def _settlement(state: State, service: ServiceName) -> Settlement:
    return state.settlements.setdefault(service, Settlement())


def note_what_withholding_left(state: State) -> None:
    """Before a new figure changes it. A rise on which nothing is withheld gives the gainers no claim to its fall."""
    for service in state.settlements:
        for name, default in state.defaults.items():
            if service not in default.left_by_withholding:
                layers = borne(state, name).get(service, {})
                left = sum(sum(layers.get(layer, {}).values()) for layer in BEYOND_THE_WATERFALL)
                default.left_by_withholding[service] = left


def _withhold_anew(state: State, service: ServiceName) -> None:
    for default in state.defaults.values():
        default.left_by_withholding.pop(service, None)


@evolves(FlowRecorded)
def _flow(state: State, event: FlowRecorded) -> None:
    settlement = _settlement(state, event.service)
    if settlement.day != state.today:
        settlement.day = state.today
        settlement.flows = {}
    flows = settlement.flows.setdefault(event.party, {})
    if settlement.distributing:
        cumulative = settlement.cumulative.setdefault(event.party, {})
        cumulative[event.account] = cumulative.get(event.account, 0) + event.amount - flows.get(event.account, 0)
    flows[event.account] = event.amount


@evolves(GainsDistributed)
def _distributed(state: State, event: GainsDistributed) -> None:
    settlement = _settlement(state, event.service)
    _withhold_anew(state, event.service)
    haircuts = settlement.haircuts.setdefault(event.defaulter, {})
    for each in event.accounts:
        settlement.cumulative.setdefault(each.party, {})[each.account] = each.cumulative
        haircuts.setdefault(each.party, {})[each.account] = each.haircut


@evolves(CallsBridged)
def _bridged(state: State, event: CallsBridged) -> None:
    bridged = state.defaults[event.defaulter].bridged.setdefault(event.service, {})
    for party, amount in event.amounts.items():
        bridged[party] = bridged.get(party, 0) + amount


@evolves(DistributionEnded)
def _ended(state: State, event: DistributionEnded) -> None:
    settlement = _settlement(state, event.service)
    settlement.ended += settlement.distributing
    settlement.cumulative = {}
    settlement.haircuts = {}
    settlement.flows = {}


@evolves(TerminationRecorded)
def _termination(state: State, event: TerminationRecorded) -> None:
    _settlement(state, event.service).terminations[event.party] = event.amount


@evolves(ContractsTerminated)
def _terminated(state: State, event: ContractsTerminated) -> None:
    settlement = _settlement(state, event.service)
    _withhold_anew(state, event.service)
    settlement.terminations = {}
    settlement.terminated.append(event.defaulter)
