"""The commands for non-default losses."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date

from ledger.commands.other_losses import (
    NotifyLossAssets,
    RecordNonDefaultLoss,
    RecoverNonDefaultLoss,
    ReviseNonDefaultLoss,
)
from ledger.derived.standing import stands
from ledger.derived.valuation import held
from ledger.events import Event
from ledger.events.other_losses import (
    MEMBERS,
    LossAssetsNotified,
    NonDefaultLossBorne,
    NonDefaultLossRecorded,
    NonDefaultLossRecovered,
)
from ledger.keys import CurrencyCode, Party
from ledger.money import show, to_minor
from ledger.records.fund import State
from ledger.records.other_losses import NonDefaultLoss
from ledger.refusals import Refusal
from ledger.revising import revised
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import net_of_costs, not_past, one_of
from ledger.rules.non_default_losses.bearing import accounts_of, bear, rules_of
from ledger.rules.non_default_losses.unwinding import unwind
from ledger.rules.rates import Rates


@decides(RecordNonDefaultLoss)
def _record(state: State, command: RecordNonDefaultLoss, occasion: Occasion) -> Iterator[Event]:
    rules = rules_of(state)
    kind = command.kind
    currency = command.currency
    if kind not in rules.tranches:
        message = f"there is no kind of loss {kind!r}; the rulebook has {one_of(rules.tranches)}"
        raise Refusal("loss-kind-is-unknown", message, clause=rules.clause, field="kind")
    _check_due(state, command.due)
    amount = to_minor(command.amount, currency)
    # Loss assets serve as they stand today: what is added later is barred from this loss.
    accounts = [] if rules.at_realisation else [a for name in rules.tranches[kind] for a in accounts_of(state, name)]
    limits = {a.key: min(a.cash, state.loss_assets.get(a.tranche, a.cash)) for a in accounts}
    weights = _weights(state, currency) if kind in rules.mutualised else {}
    yield NonDefaultLossRecorded(
        loss=occasion.ref, kind=kind, currency=currency, amount=amount, limits=limits, weights=weights
    )
    if not rules.at_realisation:
        loss = NonDefaultLoss(occasion.ref, kind, currency, state.today, limits, weights, amount)
        events = list(bear(state, occasion, [loss], command.due))
        if any(isinstance(event, NonDefaultLossBorne) and event.layer == MEMBERS for event in events):
            check_every_margin_is_known(state, weights)
        yield from events


@revised
def check_every_margin_is_known(state: State, parties: Collection[Party]) -> None:
    """A book without any margins shares by contribution alone."""
    markets = state.rulebook.markets
    lacking = [party for party in parties if all(state.margins.latest(party, each) is None for each in markets)]
    if lacking and len(lacking) < len(parties):
        message = (
            f"the loss is shared by contribution and margin, and no margin is recorded for {one_of(lacking)}; "
            "give it with record-margin, even if it is 0"
        )
        raise Refusal("margin-is-missing", message, clause=rules_of(state).clause)


def _weights(state: State, currency: CurrencyCode) -> dict[str, int]:
    """Each member's contributions plus its latest margin."""
    rates = Rates.today(state)
    weights: dict[str, int] = {}
    for service in state.rulebook.markets:
        for account in state.contributions(service):
            if account.party in state.members and stands(state, account):
                own = held(state, account) + (state.margins.latest(account.party, service) or 0)
                weights[account.party] = weights.get(account.party, 0) + rates.convert(own, account.currency, currency)
    return dict(sorted(weights.items()))


def _check_due(state: State, due: date | None) -> None:
    if due:
        not_past(state, due, "due", rules_of(state).cite("due_days"))


def _loss(state: State, ref: str) -> NonDefaultLoss:
    rules_of(state)
    if ref not in state.non_default_losses:
        raise Refusal("loss-is-unknown", f"no non-default loss has the reference {ref}", field="target")
    return state.non_default_losses[ref]


@decides(ReviseNonDefaultLoss)
def _revise(state: State, command: ReviseNonDefaultLoss, occasion: Occasion) -> Iterator[Event]:
    loss = _loss(state, command.target)
    _check_due(state, command.due)
    revised = replace(loss, amount=to_minor(command.amount, loss.currency))
    if revised.amount < loss.recovered:
        message = f"{show(loss.recovered, loss.currency)} has already been recovered of this loss"
        raise Refusal("loss-is-below-recoveries", message, clause=rules_of(state).clause, field="amount")
    yield NonDefaultLossRecorded(loss=loss.ref, kind=loss.kind, currency=loss.currency, amount=revised.amount)
    if revised.unallocated < 0:
        yield from unwind(state, occasion, loss, -revised.unallocated, recovered=False)
    elif not rules_of(state).at_realisation:
        yield from bear(state, occasion, [revised], command.due)


@decides(RecoverNonDefaultLoss)
def _recover(state: State, command: RecoverNonDefaultLoss, occasion: Occasion) -> Iterator[Event]:
    loss = _loss(state, command.target)
    clause = rules_of(state).clause
    amount, costs = net_of_costs(to_minor(command.amount, loss.currency), command.costs, loss.currency, clause)
    if amount > (left := sum(bearer.left for bearer in loss.bearers)):
        message = (
            f"{show(amount, loss.currency)} is more than the {show(left, loss.currency)} that is borne and not yet back"
        )
        raise Refusal("recovery-exceeds-loss", message, clause=clause, field="amount")
    yield NonDefaultLossRecovered(loss=loss.ref, currency=loss.currency, amount=amount, costs=costs)
    yield from unwind(state, occasion, loss, amount, recovered=True)


@decides(NotifyLossAssets)
def _notify(state: State, command: NotifyLossAssets, occasion: Occasion) -> Iterator[Event]:
    rules = rules_of(state)
    tranches = {name: state.rulebook.tranches[name].currency for order in rules.tranches.values() for name in order}
    if not (currency := tranches.get(command.tranche)):
        message = (
            f"{command.tranche} holds no loss assets; the rulebook has {one_of(n for n, c in tranches.items() if c)}"
        )
        raise Refusal("tranche-is-unknown", message, clause=rules.clause, field="tranche")
    yield LossAssetsNotified(tranche=command.tranche, amount=to_minor(command.amount, currency))
