"""Requests for the release of excess, until they are paid or rejected."""

from ledger.events.contributions import (
    ReleaseApproved,
    ReleaseRejected,
    ReleaseRequested,
    ReleaseSettled,
    ReleaseShrunk,
)
from ledger.records.fund import State
from ledger.records.releases import Release
from ledger.state.evolution import evolves


@evolves(ReleaseRequested)
def _requested(state: State, event: ReleaseRequested) -> None:
    state.releases[event.release] = Release(
        event.release,
        event.party,
        event.service,
        event.amount,
        event.answer_by,
        automatic=event.automatic,
        asset=event.asset,
        quantity=event.quantity,
    )


@evolves(ReleaseApproved)
def _approved(state: State, event: ReleaseApproved) -> None:
    release = state.releases[event.release]
    release.obligation = event.obligation
    release.due = event.due


@evolves(ReleaseShrunk)
def _shrunk(state: State, event: ReleaseShrunk) -> None:
    release = state.releases[event.release]
    release.quantity = release.quantity * (release.amount - event.amount) // release.amount
    release.amount -= event.amount
    if release.automatic and not release.amount:
        del state.releases[event.release]


@evolves(ReleaseRejected)
def _rejected(state: State, event: ReleaseRejected) -> None:
    del state.releases[event.release]


@evolves(ReleaseSettled)
def _settled(state: State, event: ReleaseSettled) -> None:
    if event.left:
        state.releases[event.release].amount = event.left
    else:
        del state.releases[event.release]
