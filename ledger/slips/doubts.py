"""Results that the rules accept, but that are more often a slip than meant."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from ledger.derived.capital import capital_held, targets
from ledger.derived.defaults import is_realised
from ledger.derived.valuation import crossed, held, stale_rates
from ledger.events import Event
from ledger.events.banking import CashMoved, InstructionEnded, PaymentsInstructed
from ledger.events.book import RulebookAmended
from ledger.events.collateral import PriceSet
from ledger.events.contributions import Withdrawn
from ledger.events.defaults import CollateralRecorded, LossRecorded, RoundOpened
from ledger.events.endings import DefaultEnded
from ledger.events.exits import ExitSettled
from ledger.events.obligations import ClaimPaid
from ledger.events.opening import FormerMemberNamed
from ledger.events.other_losses import NonDefaultLossRecorded
from ledger.events.parties import PartyDescribed
from ledger.money import show
from ledger.receipts import Caution
from ledger.slips.banking import doubts_of_bank_entry, doubts_of_ending, doubts_of_file
from ledger.slips.defaulters import doubts_of_cure, doubts_of_payment, doubts_of_repayment
from ledger.slips.parameters import amended_parameters, items_of, listed
from ledger.slips.parties import doubts_of_details
from ledger.slips.rates import apart
from ledger.state import State
from ledger.state.defaults import collateral_kept
from ledger.values import HOUSE

DOUBTFUL_FACTOR = 5  # by which a figure must grow or shrink to be doubted; a lost or added zero gives 10
LARGEST = 5  # times all prefunded money
SMALLEST = Fraction(1, 100_000)  # of that money; millions written as units fall below it
PRICE_JUMP = 2


def _loss(state: State, event: LossRecorded) -> Iterator[Caution]:
    earlier = state.defaults[event.defaulter].losses.get(event.service)
    what = f"the loss of {event.defaulter} in {event.service}"
    return _scale(state, what, event.amount, earlier.amount if earlier else 0, event.currency, event.service)


def _other_loss(state: State, event: NonDefaultLossRecorded) -> Iterator[Caution]:
    earlier = state.non_default_losses.get(event.loss)
    return _scale(state, f"the {event.kind} loss", event.amount, earlier.amount if earlier else 0, event.currency)


def _scale(state: State, what: str, amount: int, earlier: int, currency: str, service: str = "") -> Iterator[Caution]:
    """A revision is set against the last figure, and a first figure against the money that stands behind it."""
    if not (amount or earlier):
        return
    given = f"{what}, {show(amount, currency)},"
    if earlier:
        if (doubt := _revision(amount, earlier, currency)) is not None:
            yield Caution("loss-is-out-of-scale", f"{given} {doubt}")
    elif (resources := _resources(state, currency, service)) and not SMALLEST <= Fraction(amount, resources) <= LARGEST:
        size = f"over {amount // resources:,} times" if amount > resources else "a minute part of"
        message = f"{given} is {size} the {show(resources, currency)} of contributions and capital"
        yield Caution("loss-is-out-of-scale", message)


def _revision(amount: int, earlier: int, currency: str) -> str | None:
    if not amount:
        return f"is nothing, and replaces {show(earlier, currency)}"
    if (factor := apart(amount, earlier)) < DOUBTFUL_FACTOR:
        return None
    size = f"{round(factor):,} times" if amount > earlier else f"1/{round(factor):,} of"
    return f"is about {size} the {show(earlier, currency)} that it replaces"


def _resources(state: State, currency: str, service: str) -> int:
    """What is held in one service and in what all share, or without a service in all, as far as there are rates."""
    markets = state.rulebook.markets
    return sum(
        round(held(state, account) * crossed(state, account.currency, currency))
        for account in state.accounts.values()
        if not service or account.service == service or account.service not in markets
        if all(rate.day for rate in stale_rates(state, {account.currency, currency}))
    )


def _collateral(state: State, event: CollateralRecorded) -> Iterator[Caution]:
    recorded = state.defaults[event.defaulter].collateral.get(event.service, {})
    given = f"the collateral of {event.defaulter}, {show(event.amount, event.currency)},"
    if earlier := recorded.get(event.currency):
        if doubt := _revision(event.amount, earlier, event.currency):
            yield Caution("collateral-is-out-of-scale", f"{given} {doubt}")
    elif others := [show(amount, currency) for currency, amount in collateral_kept(state, recorded).items() if amount]:
        message = f"{given} is added to {' and '.join(others)}; to replace a figure, record 0 in its currency"
        yield Caution("collateral-is-added", message)


def _price(state: State, event: PriceSet) -> Iterator[Caution]:
    last = state.collateral.prices.get(event.asset)
    if last and max(event.price, last.price) > PRICE_JUMP * min(event.price, last.price):
        message = f"the price of {event.asset}, {event.price:f}, is far from the last, {last.price:f} on {last.day}"
        yield Caution("price-jumps", message)


def _realisation(state: State, event: RoundOpened) -> Iterator[Caution]:
    for name in event.defaulters:
        default = state.defaults[name]
        if not default.collateral and not is_realised(state, name):
            message = (
                f"no margin collateral is recorded for {name}, so its loss is taken to be net of margin. "
                "If it is not, give record-collateral and realise after that"
            )
            yield Caution("collateral-is-not-recorded", message)
        losses = {service: loss for service, loss in default.losses.items() if loss.amount}
        is_split = len(losses) > 1 and not state.members[default.party].separate
        if is_split and default.collateral and all(loss.margin is None for loss in losses.values()):
            message = (
                f"no margin requirement is given for {name}, so its collateral is split between {listed(list(losses))} "
                "by loss. The rulebook splits it by margin: record each loss again with its margin"
            )
            yield Caution("margins-are-not-given", message)


def _withdrawal(state: State, event: Withdrawn) -> Iterator[Caution]:
    if event.party != HOUSE:
        return
    left = capital_held(state, event.tranche, event.service) - event.amount
    for target in targets(state):
        is_its_own = (target.tranche, target.service) == (event.tranche, event.service)
        if is_its_own and target.binding and target.amount and left < target.amount:
            clause = state.rulebook.tranches[event.tranche].clause
            message = (
                f"this leaves {show(left, event.currency)} in {event.tranche}, "
                f"where the rulebook asks for {show(target.amount, target.currency)} [{clause}]"
            )
            yield Caution("capital-falls-below-floor", message)


def _amendment(state: State, event: RulebookAmended) -> Iterator[Caution]:
    for key, before, after in amended_parameters(state, event):
        had = items_of(before, keys_only=True) or []
        kept = set(items_of(after, keys_only=True) or ())
        if lost := [item for item in had if item not in kept]:
            way_on = "add-closing-day adds one day" if key == "calendar.closed" else "write out all that is to stay"
            message = f"{key} is replaced whole, and loses {len(lost):,} of its {len(had):,}: {listed(lost)}; {way_on}"
            yield Caution("list-is-replaced", message)


def _former_member(state: State, event: FormerMemberNamed) -> Iterator[Caution]:
    """A mistyped name would send a member's recoveries to nobody. A defaulter is seldom still a member."""
    if not event.is_defaulter:
        message = f"{event.party} is no member, and is taken for a former one that shares in recoveries"
        yield Caution("party-is-no-member", message)


# Each is shown its event before that is applied to the state.
DOUBTS: dict[type[Event], Callable[[State, Any], Iterator[Caution]]] = {
    LossRecorded: _loss,
    NonDefaultLossRecorded: _other_loss,
    CollateralRecorded: _collateral,
    PriceSet: _price,
    FormerMemberNamed: _former_member,
    RoundOpened: _realisation,
    Withdrawn: _withdrawal,
    ClaimPaid: doubts_of_payment,
    ExitSettled: doubts_of_repayment,
    DefaultEnded: doubts_of_cure,
    PaymentsInstructed: doubts_of_file,
    InstructionEnded: doubts_of_ending,
    CashMoved: doubts_of_bank_entry,
    RulebookAmended: _amendment,
    PartyDescribed: doubts_of_details,
}
