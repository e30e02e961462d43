from collections.abc import Iterable
from datetime import date

from ledger.events.base import Event, Movement, PartyAmount
from ledger.events.stored import Instant
from ledger.keys import Party, ServiceName


class ExitNotified(Event):
    """Unless it is rejected by `answer_by`, the notice takes effect when that day ends."""

    party: Party
    ref: str
    answer_by: date | None = None
    service: ServiceName = ""  # empty for all


class ExitConfirmed(Event):
    """The house accepts a member's notice, and fixes when it takes effect."""

    party: Party
    effective: Instant
    service: ServiceName = ""  # empty for all


class ExitRejected(Event):
    """The house turns a member's notice down."""

    party: Party
    service: ServiceName = ""  # empty for all


class SuccessorNamed(Event):
    """Another member takes over the leaver's clearing, and is sized on its margin and volume."""

    party: Party
    successor: Party


class ContributionRetained(PartyAmount):
    """The house keeps back part of a leaver's contribution."""

    def movements(self) -> Iterable[Movement]:
        return self.movement("has kept back", level=True)


class ExitSettled(Event):
    """The withdrawals that follow repay a leaver, or a defaulter, and end its requirement.

    `cash` and `assets` repeat them, so that the release can be shown as paid.
    """

    party: Party
    service: ServiceName
    cash: int = 0
    assets: dict[str, int] = {}
