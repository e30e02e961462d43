"""The figures of defaults and other losses."""

from decimal import Decimal

from ledger.events.defaults import CollateralRecorded, DefaultDeclared, GainRecorded, Insured, LossRecorded, PrioritySet
from ledger.events.endings import DefaultEnded, EstateClaimChanged
from ledger.events.other_losses import LossAssetsNotified, NonDefaultLossRecorded
from ledger.money import show
from ledger.slips.changes.noting import Changes, notes
from ledger.state import State
from ledger.state.defaults import collateral_kept
from ledger.values import HOUSE


@notes(LossRecorded)
def _loss(changes: Changes, state: State, event: LossRecorded) -> None:
    loss = state.defaults[event.defaulter].losses.get(event.service)
    whose = ("", event.defaulter, event.service, event.currency)
    changes.set(("loss", *whose), loss.amount if loss else None, event.amount)
    changes.set(("margin requirement", *whose), loss.margin if loss else None, event.margin)
    changes.set(("excluded loss", *whose), loss.excluded if loss else 0, event.excluded)


@notes(GainRecorded)
def _gain(changes: Changes, state: State, event: GainRecorded) -> None:
    name = ("close-out gain", "", event.defaulter, event.service, event.currency)
    changes.set(name, state.defaults[event.defaulter].gains.get(event.service), event.amount)


@notes(CollateralRecorded)
def _collateral(changes: Changes, state: State, event: CollateralRecorded) -> None:
    recorded = state.defaults[event.defaulter].collateral.get(event.service, {})
    kept = collateral_kept(state, recorded)
    replaced = (show(amount, currency) for currency, amount in recorded.items() if currency not in kept)
    before = recorded.get(event.currency, next(replaced, None))
    changes.set(("margin collateral", "", event.defaulter, event.service, event.currency), before, event.amount)


@notes(EstateClaimChanged)
def _estate_claim(changes: Changes, state: State, event: EstateClaimChanged) -> None:
    estate = state.defaults[event.defaulter].estate
    name = ("claim {}", event.stage, event.defaulter, "", event.currency)
    if event.stage == "paid":
        changes.add(name, estate.paid, event.amount)
    else:
        changes.set(name, {"filed": estate.filed or None, "admitted": estate.admitted}.get(event.stage), event.amount)


@notes(PrioritySet)
def _priority(changes: Changes, state: State, event: PrioritySet) -> None:
    rank = state.defaults[event.defaulter].ranks.get(event.service, {}).get(event.party)
    name = ("rank in the default of {}", event.defaulter, event.party, event.service, "")
    changes.set(name, Decimal(rank) if rank else None, Decimal(event.rank))


@notes(Insured)
def _insurance(changes: Changes, state: State, event: Insured) -> None:
    policy = state.policy
    whose = ("", HOUSE, "", state.currency(state.rulebook.markets[0]))
    changes.set(("insurance limit", *whose), policy.limit if policy else None, event.limit)
    changes.set(("insurance attachment", *whose), policy.attachment if policy else None, event.attachment)


@notes(NonDefaultLossRecorded)
def _other_loss(changes: Changes, state: State, event: NonDefaultLossRecorded) -> None:
    loss = state.non_default_losses.get(event.loss)
    changes.set(("loss {}", event.loss, "", "", event.currency), loss.amount if loss else None, event.amount)


@notes(LossAssetsNotified)
def _loss_assets(changes: Changes, state: State, event: LossAssetsNotified) -> None:
    currency = state.rulebook.tranches[event.tranche].currency or state.currency(state.rulebook.markets[0])
    name = ("amount notified for {}", event.tranche, HOUSE, "", currency)
    changes.set(name, state.loss_assets.get(event.tranche), event.amount)


@notes(DefaultDeclared)
def _declaration(changes: Changes, state: State, event: DefaultDeclared) -> None:
    changes.set(("standing", "", event.member or event.defaulter, "", ""), "not in default", "in default")


@notes(DefaultEnded)
def _default_ended(changes: Changes, state: State, event: DefaultEnded) -> None:
    changes.set(("standing", "", event.party, "", ""), "in default", "not in default")
