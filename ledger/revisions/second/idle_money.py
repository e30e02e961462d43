"""Money that the text makes liable, and that stood idle."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from ledger.derived import valuation
from ledger.derived.defaults import borne
from ledger.derived.valuation import ValueForLosses, held
from ledger.events import Event
from ledger.keys import ByAccount, CurrencyCode, Party, ServiceName
from ledger.records.accounts import Account
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.records.other_losses import NonDefaultLoss
from ledger.records.positions import Position
from ledger.records.rounds import Round
from ledger.revisions.corrections import RuleCorrection
from ledger.rulebook.layers import UNCOVERED, BaseLayer
from ledger.rules.deciding import Occasion
from ledger.rules.defaults import aftermath, proceeds, realise, redistribution
from ledger.rules.defaults.redistribution import Level
from ledger.rules.last_resort import reduced_gains, withholding
from ledger.rules.non_default_losses import bearing, rivalry
from ledger.rules.non_default_losses.rivalry import SharesByRound
from ledger.rules.waterfall import later_money, survivors, top_ups
from ledger.rules.waterfall import run as running
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.past import Past
from ledger.rules.waterfall.run import Run
from ledger.rules.waterfall.top_ups import drawn_in
from ledger.state import defaults

LATER_MONEY = RuleCorrection(
    2,
    "later-money-reaches-an-open-loss",
    "Nasdaq 1.9A.25(vi) and 1.9A.30",
    "A default that is run again reaches what has been paid in since, unless that replaces what it took itself, "
    "and all that the defaulter now has. It takes nothing that has been released since, or lost to prices.",
)
WHOLE_VALUE = RuleCorrection(
    2,
    "every-asset-answers-in-full",
    "Nasdaq 1.9A.4 and 1.9A.25(iii)",
    "Delisted assets answer for a loss, and so does the haircut on any asset, before the next layer is used.",
)
OWN_REPLENISHMENT = RuleCorrection(
    2,
    "defaulters-replenishment-crosses-services",
    "Nasdaq 1.9A.25(i) and (vi)",
    "What a defaulter had replenished in one service covers its loss in another.",
)
ANY_TOP_UP = RuleCorrection(
    2,
    "any-payment-tops-up",
    "Oslo 5.2.7",
    "Money that replaces a draw restores a member's liability for later defaults, whichever notice asked for it.",
)
LATER_DEFAULTER = RuleCorrection(
    2,
    "later-defaulter-keeps-its-weight",
    "LCH Rules 28 and 29; Oslo 5.2.2",
    "A member that defaults later still bears its share of an earlier default.",
)
FREED_PROCEEDS = RuleCorrection(
    2,
    "freed-insurance-passes-on",
    "ICE Rule 1103(e)",
    "Proceeds that one default no longer needs go to the others before any go back to the insurer. "
    "A default whose loss rises has late proceeds before those that were declared after it.",
)
LATE_PROCEEDS = RuleCorrection(
    2,
    "late-insurance-covers-the-open-loss-first",
    "ICE Rules 908 and 1103(e)",
    "Proceeds that come after a realisation cover what is uncovered before they relieve the fund or an assessment.",
)
SHARED_CAPITAL = RuleCorrection(
    2,
    "senior-capital-is-shared-again",
    "Nasdaq 1.9A.11 and 1.9A.25(viii)",
    "Capital that a default shares with a non-default loss is shared again when either is revised.",
)


@FREED_PROCEEDS.replaced(proceeds.pass_on_freed)
def _back_to_the_insurer(state: State, occasion: Occasion, events: Sequence[Event]) -> Iterator[Event]:
    return iter(())


@FREED_PROCEEDS.replaced(proceeds.spare_proceeds)
def _none_for_the_next_default(state: State) -> Counter[CurrencyCode]:
    return Counter()


@LATE_PROCEEDS.replaced(redistribution.in_order_of_relief)
def _as_any_recovery(state: State, levels: list[Level]) -> list[Level]:
    return levels


@LATE_PROCEEDS.replaced(reduced_gains.open_to_haircuts)
def _before_recoveries(state: State, default: Default, service: ServiceName) -> int:
    return sum(borne(state, default.defaulter).get(service, {}).get(UNCOVERED, {}).values())


@SHARED_CAPITAL.replaced(bearing.realised_before)
def _a_rise_shared_with_any_default(state: State, losses: list[NonDefaultLoss]) -> list[NonDefaultLoss]:
    return []


@SHARED_CAPITAL.replaced(bearing.already_sharing)
def _a_rise_was_a_new_loss(state: State) -> set[str]:
    return set()


@SHARED_CAPITAL.replaced(rivalry.left_by_older_rounds)
def _as_held_before_the_run(state: State, shares: SharesByRound) -> ByAccount[int]:
    return {}


@SHARED_CAPITAL.replaced(rivalry.share_capital_again)
def _as_first_shared(
    state: State, occasion: Occasion, shares: SharesByRound, run: Callable[[State], SharesByRound]
) -> list[Event]:
    return []


@LATER_MONEY.replaced(later_money.with_later_money)
def _as_it_was_opened(state: State, round: Round, today: Position, past: Past) -> Position:
    return round.position


@LATER_MONEY.replaced(aftermath.earlier_draws_lacking)
def _all_of_a_top_up_is_barred(state: State, account: Account, defaulter: Party) -> int:
    return 0


@LATER_MONEY.replaced(withholding.check_all_is_needed)
def _unchecked(state: State, layer: BaseLayer, unused: int) -> None:
    """No later money could reach the loss."""


@LATER_MONEY.replaced(realise.still_open)
def _none_without_new_figures(state: State) -> list[Party]:
    return []


@LATER_MONEY.replaced(defaults.runs_on_the_same_figure)
def _only_on_another_figure(state: State) -> bool:
    return False


@WHOLE_VALUE.replaced(valuation.value_for_losses)
def _as_held(state: State, account: Account) -> ValueForLosses:
    return ValueForLosses(held(state, account), held(state, account))


@OWN_REPLENISHMENT.replaced(running.may_use)
def _only_if_subsequent_in_that_service(run: Run, layer: BaseLayer, claim: Claim) -> bool:
    return run.is_subsequent(claim)


@ANY_TOP_UP.replaced(top_ups.not_made_good)
def _since_the_last_request(run: Run, layer: BaseLayer, service: ServiceName) -> Counter[Party]:
    return drawn_in(run.earlier(layer, since=run.position.top_ups.get(service, 0)), service)


@LATER_DEFAULTER.replaced(survivors.later_defaulter_answers)
def _never(run: Run) -> bool:
    return False
