"""Losses that no default has caused, and who bears them."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING

from ledger.events.other_losses import (
    LossAssetsNotified,
    NonDefaultLossBorne,
    NonDefaultLossRecorded,
    NonDefaultLossRecovered,
    NonDefaultLossReturned,
)
from ledger.state.accounts import trim_lots
from ledger.state.evolution import evolves

if TYPE_CHECKING:
    from ledger.state.fund import State


@dataclass(slots=True)
class Bearer:
    layer: str
    party: str
    service: str
    clause: str
    borne: int = 0
    returned: int = 0
    debited: int = 0  # what is still out of its account, in that account's currency

    @property
    def left(self) -> int:
        return self.borne - self.returned


@dataclass(slots=True)
class NonDefaultLoss:
    ref: str
    kind: str
    currency: str
    day: date
    limits: dict[str, int]  # by account key: what it held for this loss when the loss was recorded
    weights: dict[str, int]  # by member
    amount: int = 0
    recovered: int = 0
    bearers: list[Bearer] = field(default_factory=list)

    @property
    def unallocated(self) -> int:
        return self.amount - sum(bearer.borne for bearer in self.bearers)


def _bearer(state: State, event: NonDefaultLossBorne) -> Bearer:
    bearers = state.non_default_losses[event.loss].bearers
    bearer = next(
        (b for b in bearers if (b.layer, b.party, b.service) == (event.layer, event.party, event.service)), None
    )
    if bearer is None:
        bearers.append(bearer := Bearer(event.layer, event.party, event.service, event.clause))
    if debit := event.debit:
        account = state.account(event.party, debit.service, debit.tranche)
        account.add(-debit.amount)
        trim_lots(state, account)
        bearer.debited += debit.amount
    return bearer


@evolves(NonDefaultLossRecorded)
def _recorded(state: State, event: NonDefaultLossRecorded) -> None:
    loss = NonDefaultLoss(event.loss, event.kind, event.currency, state.today, dict(event.limits), dict(event.weights))
    state.non_default_losses.setdefault(event.loss, loss).amount = event.amount


@evolves(NonDefaultLossBorne)
def _borne(state: State, event: NonDefaultLossBorne) -> None:
    _bearer(state, event).borne += event.amount


@evolves(NonDefaultLossRecovered)
def _recovered(state: State, event: NonDefaultLossRecovered) -> None:
    state.non_default_losses[event.loss].recovered += event.amount


@evolves(NonDefaultLossReturned)
def _returned(state: State, event: NonDefaultLossReturned) -> None:
    _bearer(state, event).returned += event.amount


@evolves(LossAssetsNotified)
def _notified(state: State, event: LossAssetsNotified) -> None:
    state.loss_assets[event.tranche] = event.amount
