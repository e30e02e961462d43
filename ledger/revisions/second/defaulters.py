"""What went to a defaulter."""

from collections.abc import Container

from ledger.derived import defaulters, defaults
from ledger.keys import ByAccount, ByParty, ByService, Party, ServiceName
from ledger.money import pro_rata
from ledger.records.accounts import Account
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.revising import UnderRevision
from ledger.revisions.corrections import RuleCorrection
from ledger.rulebook.layers import BaseLayer
from ledger.rules.defaults import redistribution, rerun
from ledger.rules.fund import repayments
from ledger.rules.waterfall import raised as raising
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.run import Run

NO_REPAYMENT = RuleCorrection(
    2,
    "no-repayment-while-others-bear-the-loss",
    "Nasdaq 1.9A.25(i) and 1.9A.30",
    "A defaulter's contribution is not repaid while anyone is out of pocket for its default, "
    "nor before its loss has been recorded in every service that the contribution answers for.",
)
ESTATE_LAST = RuleCorrection(
    2,
    "estate-comes-after-every-service",
    "Nasdaq 1.9A.32",
    "What a recovery leaves in one service goes to those who bore the loss in the others, before the estate. "
    "So do late insurance proceeds, a haircut on a party in default, and a contribution that another party made "
    "for the defaulter.",
)
NOT_TO_DEFAULTERS = RuleCorrection(
    2,
    "fall-in-a-haircut-passes-a-defaulter-by",
    "ICE Rule 914(j)",
    "When a loss falls or an assessment comes in, haircuts and discounts go back first to those who are not in "
    "default, and before the house is relieved of what is uncovered. The rest of a fall relieves the other layers.",
)
SPONSOR = RuleCorrection(
    2,
    "sponsors-other-capacity-is-no-survivor",
    "Nasdaq 1.9A.19",
    "What a sponsor in default has contributed for a participant is no survivor's, and nothing is called for it.",
)


@SPONSOR.replaced(defaulters.default_behind)
def _by_name_alone(state: State, party: Party) -> Default | None:
    return state.current_default(party)


@NO_REPAYMENT.replaced(repayments.still_borne_by_others)
def _unchecked(state: State, account: Account) -> ByService[int]:
    """The balance was repaid as soon as the loss had been realised."""
    return {}


@NO_REPAYMENT.replaced(repayments.services_without_a_loss)
def _taken_as_nil(state: State, account: Account) -> list[ServiceName]:
    return []


@NO_REPAYMENT.replaced(rerun.repaid_too_soon)
def _still_in_the_position(state: State, default: Default) -> ByAccount[int]:
    """A default was run again on the balances of its first realisation."""
    return {}


@ESTATE_LAST.replaced(redistribution.is_repaid_before_the_estate)
def _never_repaid(state: State, party: Party) -> bool:
    return False


@NO_REPAYMENT.replaced(defaults.awaited_by_a_defaulter)
def _its_own_alone(state: State, own: Default) -> list[Party]:
    return [own.defaulter]


@ESTATE_LAST.replaced(redistribution.crosses_services)
def _stayed_in_its_service(state: State, defaulter: Party) -> bool:
    return False


@NOT_TO_DEFAULTERS.replaced(raising.kept_of_raised)
def _pro_rata(rules: UnderRevision, amount: int, raised: ByParty[int], barred: Container[Party]) -> ByParty[int]:
    return pro_rata(amount, raised)


@NOT_TO_DEFAULTERS.replaced(raising.needed_of_raised)
def _all_that_is_open(run: Run, layer: BaseLayer, claim: Claim, raised: ByParty[int]) -> int:
    return claim.open


@NOT_TO_DEFAULTERS.replaced(raising.unreturnable)
def _all_could_go_back(run: Run, claim: Claim) -> int:
    return 0
