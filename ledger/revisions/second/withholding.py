"""Gains haircuts and contract termination."""

from collections.abc import Iterable, Mapping, Sequence

from ledger.derived.defaults import uncovered
from ledger.events import Event
from ledger.keys import ByParty, Party, ServiceName
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.records.last_resort import Settlement
from ledger.records.rounds import Round
from ledger.revisions.corrections import RuleCorrection
from ledger.rulebook.concepts import Source
from ledger.rulebook.layers import BaseLayer
from ledger.rules.deciding import Occasion
from ledger.rules.defaults import standing_bridges
from ledger.rules.last_resort import bridges, reduced_gains, termination, withholding
from ledger.rules.last_resort.reduced_gains import period_is_unavailable
from ledger.rules.last_resort.withholding import backstop
from ledger.rules.waterfall import calling
from ledger.rules.waterfall.claims import Case
from ledger.rules.waterfall.run import Run

EVERY_DEFAULT = RuleCorrection(
    2,
    "gains-serve-every-default",
    "ICE Rule 914",
    "A loss distribution day haircuts gains for every default of the service that has a loss left, earliest first.",
)
FUNDS_IN_HAND = RuleCorrection(
    2,
    "termination-counts-funds-in-hand",
    "ICE Rules 913(a)(iv), 916",
    "The funds available on a termination leave out unpaid assessments, and the open loss of every default of the "
    "service. An assessment that comes later makes good the discounts before any haircut.",
)
STILL_UNPAID = RuleCorrection(
    2,
    "revised-loss-pays-no-assessment",
    "ICE Rules 913(a)(iv), 914(j)",
    "A haircut that stands in for an unpaid assessment is not refunded because the loss is revised.",
)


@EVERY_DEFAULT.replaced(reduced_gains.defaults_served)
def _one_at_a_time(state: State, settlement: Settlement, named: Default, service: ServiceName) -> list[Default]:
    name = named.defaulter
    if settlement.distributing and name not in settlement.distributing:
        raise period_is_unavailable(state, f"the period for {settlement.distributing[0]} is still open")
    if not settlement.distributing and settlement.is_over_for(name):
        raise period_is_unavailable(state, f"the period for {name} is over")
    return [named]


@EVERY_DEFAULT.replaced(withholding.settled_with_margin)
def _in_every_service(state: State, service: ServiceName) -> list[ServiceName]:
    return list(state.rulebook.services)


@FUNDS_IN_HAND.replaced(termination.missing_funds)
def _uncovered_loss_alone(state: State, named: Default, service: ServiceName) -> ByParty[int]:
    return {named.defaulter: uncovered(state, named, service)}


@FUNDS_IN_HAND.replaced(bridges.in_order_of_repayment)
def _haircuts_alone(state: State) -> list[BaseLayer]:
    return [backstop(state, Source.GAINS_HAIRCUT)]


@STILL_UNPAID.replaced(standing_bridges.keep_bridges)
def _none_kept(state: State, rounds: Sequence[Round], start: int, cases: Mapping[Party, Case]) -> None:
    """Only the next distribution day made a haircut stand in again."""


@STILL_UNPAID.replaced(calling.still_bridged)
def _all_of_it(run: Run, bridged: ByParty[int], shares: ByParty[int]) -> ByParty[int]:
    return bridged


@FUNDS_IN_HAND.replaced(bridges.with_standing_bridges_repaid)
def _none_stood(state: State, occasion: Occasion, events: Iterable[Event]) -> Iterable[Event]:
    return events
