"""The order in which defaults meet the layers."""

from ledger.derived.interim import defaulters_on
from ledger.keys import Party, ServiceName
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.revisions.corrections import RuleCorrection
from ledger.rulebook.layers import BaseLayer
from ledger.rules.defaults import realise
from ledger.rules.waterfall import order
from ledger.rules.waterfall import run as running
from ledger.rules.waterfall.run import Run

AS_DECLARED = RuleCorrection(
    2,
    "defaults-rank-as-declared",
    "Nasdaq 1.9A.25(ii); ICE Rule 1103(e)",
    "A default ranks by its declaration, whichever is realised first. Those of one day share even if realised apart.",
)
DAY_OF_DEFAULT = RuleCorrection(
    2,
    "fence-follows-the-day-of-default",
    "Nasdaq 2012, 7.2 and 7.7",
    "Replenished money ranks last for a default declared within the interim period, even if it is realised after.",
)
SHARED_FUND = RuleCorrection(
    2,
    "one-days-defaults-share-the-mutual-fund",
    "Nasdaq 2012, 7.5",
    "Defaults of one day in different markets share the mutual fund by the markets' proportions.",
)


@AS_DECLARED.replaced(realise.round_to_join)
def _only_the_last_round_of_its_day(state: State, defaulter: Party) -> int | None:
    if not (state.rulebook.losses.same_day_together and state.rounds):
        return None
    last = next(reversed(state.rounds.values()))
    is_of_that_day = any(state.defaults[name].day == state.defaults[defaulter].day for name in last.defaulters)
    return len(state.rounds) - 1 if is_of_that_day else None


@AS_DECLARED.replaced(order.own_losses_come_first)
def _always(run: Run) -> bool:
    return True


@DAY_OF_DEFAULT.replaced(running.fencing_defaults)
def _day_of_the_round(run: Run, layer: BaseLayer, default: Default, service: ServiceName) -> set[Party]:
    return defaulters_on(run.periods, service, run.position.day)


@SHARED_FUND.replaced(order.is_shared_by_day)
def _only_if_the_layer_says(run: Run, layer: BaseLayer) -> bool:
    return layer.traits.allocation.same_day
