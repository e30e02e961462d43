from collections.abc import Iterable
from datetime import date

from ledger.events.base import Event, Movement, PartyAmount
from ledger.events.stored import Instant


class ExitNotified(Event):
    """Unless it is rejected by `answer_by`, the notice takes effect when that day ends."""

    party: str
    ref: str
    answer_by: date | None = None


class ExitConfirmed(Event):
    party: str
    effective: Instant


class ExitRejected(Event):
    party: str


class SuccessorNamed(Event):
    party: str
    successor: str


class ContributionRetained(PartyAmount):
    def movements(self) -> Iterable[Movement]:
        return self.movement("has kept back", level=True)


class ExitSettled(Event):
    """The withdrawals that follow repay a leaver, or a defaulter, and end its requirement.

    `cash` and `assets` repeat them, so that the release can be shown as paid.
    """

    party: str
    service: str
    cash: int = 0
    assets: dict[str, int] = {}
