"""Requests for the release of excess, until they are paid or rejected."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

from ledger.events.contributions import (
    ReleaseApproved,
    ReleaseRejected,
    ReleaseRequested,
    ReleaseSettled,
    ReleaseShrunk,
)
from ledger.state.evolution import evolves
from ledger.values import CONTRIBUTION

if TYPE_CHECKING:
    from ledger.state.accounts import Account
    from ledger.state.fund import State


@dataclass(slots=True)
class Release:
    ref: str
    party: str
    service: str
    amount: int
    answer_by: date
    obligation: str = ""
    due: date | None = None  # set by the approval
    automatic: bool = False  # the rulebook repays it unasked
    asset: str = ""  # what is to go, if not the account's own currency
    quantity: int = 0

    def overdue(self, today: date) -> bool:
        """Out of a default's reach. An automatic repayment stays part of the balance until it is paid."""
        return self.due is not None and self.due < today and not self.automatic


def pending(state: State, account: Account) -> list[Release]:
    return [r for r in state.releases.values() if r.party == account.party and r.service == account.service]


def out_of_reach(state: State, account: Account) -> int:
    """What should already have been released, and so has left the fund. A defaulter's money never has."""
    if not state.releases or account.party in state.defaults or account.tranche != CONTRIBUTION:
        return 0
    return sum(release.amount for release in pending(state, account) if release.overdue(state.today))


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
    release.obligation, release.due = event.obligation, event.due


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
