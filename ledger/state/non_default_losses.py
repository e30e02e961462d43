"""Losses that no default has caused, and who bears them."""

from ledger.events.other_losses import (
    LossAssetsNotified,
    NonDefaultLossBorne,
    NonDefaultLossRecorded,
    NonDefaultLossRecovered,
    NonDefaultLossReturned,
)
from ledger.money import changes_between
from ledger.records.fund import State
from ledger.records.other_losses import LossBearer, NonDefaultLoss
from ledger.state.accounts import note_fall, note_withdrawal
from ledger.state.evolution import evolves


def note_new_figure(state: State) -> None:
    """Entries may share an instant, and a loss that is borne already came before this figure."""
    for loss in state.non_default_losses.values():
        loss.figures_since = loss.first_borne is not None


def _bearer(state: State, event: NonDefaultLossBorne) -> LossBearer:
    loss = state.non_default_losses[event.loss]
    bearers = loss.bearers
    bearer = next(
        (b for b in bearers if (b.layer, b.party, b.service) == (event.layer, event.party, event.service)), None
    )
    if bearer is None:
        bearers.append(bearer := LossBearer(event.layer, event.party, event.service, event.clause))
    if debit := event.debit:
        account = state.account(event.party, debit.service, debit.tranche)
        lots = dict(account.lots)
        account.add(-debit.amount)
        if any(event.loss in round.position.simultaneous for round in state.rounds.values()):
            note_fall(state, account)  # the default that shares the capital yields its own part
        else:
            note_withdrawal(state, account)
        if loss.is_first_borne(state.now) and (taken := changes_between(account.lots, lots)):
            loss.fenced[account.key] = taken
        bearer.debited += debit.amount
    return bearer


@evolves(NonDefaultLossRecorded)
def _recorded(state: State, event: NonDefaultLossRecorded) -> None:
    loss = NonDefaultLoss(event.loss, event.kind, event.currency, state.today, dict(event.limits), dict(event.weights))
    state.non_default_losses.setdefault(event.loss, loss).amount = event.amount


@evolves(NonDefaultLossBorne)
def _borne(state: State, event: NonDefaultLossBorne) -> None:
    loss = state.non_default_losses[event.loss]
    loss.first_borne = loss.first_borne or state.now
    _bearer(state, event).borne += event.amount


@evolves(NonDefaultLossRecovered)
def _recovered(state: State, event: NonDefaultLossRecovered) -> None:
    state.non_default_losses[event.loss].recovered += event.amount


@evolves(NonDefaultLossReturned)
def _returned(state: State, event: NonDefaultLossReturned) -> None:
    bearer = _bearer(state, event)
    bearer.returned += event.amount
    bearer.cancelled = min(bearer.returned, bearer.cancelled + event.unpaid)


@evolves(LossAssetsNotified)
def _notified(state: State, event: LossAssetsNotified) -> None:
    state.loss_assets[event.tranche] = event.amount
