from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from ledger.events.base import Event, Movement, PartyAmount
from ledger.values import CONTRIBUTION


class AccountAmount(PartyAmount, abstract=True):
    tranche: str = CONTRIBUTION


class Deposited(AccountAmount):
    """Cash paid into an account. `fence` names what it is kept from; `refill` marks money that answers a call."""

    fence: str = ""
    refill: bool = False

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"pays in, to {self.tranche}" + (", ring-fenced" if self.fence else ""))


class Withdrawn(AccountAmount):
    """Cash paid out of an account."""

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"is paid out, from {self.tranche}")


class RateSet(Event):
    currency: str
    rate: Decimal


class ReleaseRequested(PartyAmount):
    release: str
    answer_by: date

    def movements(self) -> Iterable[Movement]:
        return self.movement("asks for the release of", self.answer_by)


class ReleaseApproved(Event):
    release: str
    obligation: str
    due: date


class ReleaseShrunk(PartyAmount):
    """A realisation took `amount` of the excess that the release was to come from."""

    release: str

    def movements(self) -> Iterable[Movement]:
        return self.movement("has its release cut by")


class ReleaseRejected(Event):
    release: str


class ReleaseSettled(Event):
    release: str
