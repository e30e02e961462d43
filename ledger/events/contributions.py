from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from ledger.events.base import Event, Movement, PartyAmount
from ledger.keys import UNFENCED, CurrencyCode, Fence, Party, ServiceName, TrancheName
from ledger.values import CONTRIBUTION


class AccountAmount(PartyAmount):
    """The base of events that move cash in or out of one account."""

    abstract = True

    tranche: TrancheName = CONTRIBUTION


class Deposited(AccountAmount):
    """Cash paid into an account. `fence` names what it is kept from; `refill` marks money that answers a call."""

    fence: Fence = UNFENCED
    refill: bool = False

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"pays in, to {self.tranche}" + (", ring-fenced" if self.fence else ""))


class Withdrawn(AccountAmount):
    """Cash paid out of an account."""

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"is paid out, from {self.tranche}")


class ContributionMoved(Event):
    """Where a party's contributions form one sum, cash that counted for `source` counts for `target`."""

    party: Party
    source: ServiceName
    target: ServiceName
    currency: CurrencyCode
    amount: int

    def movements(self) -> Iterable[Movement]:
        yield Movement(self.party, self.source, f"has moved out, to {self.target}", self.currency, self.amount)
        yield Movement(self.party, self.target, f"has moved in, from {self.source}", self.currency, self.amount)


class CashEarmarked(Event):
    """Cash that was received for `source`, or for no service, is kept for `target`, which pays it out."""

    source: ServiceName
    target: ServiceName
    currency: CurrencyCode
    amount: int


class RateSet(Event):
    """A currency's rate against the euro, from now on."""

    currency: CurrencyCode
    rate: Decimal
    _numbers = ("rate",)


class ReleaseRequested(PartyAmount):
    """With an `asset`, `amount` is the value of `quantity` after haircut. Nobody asked for an `automatic` one."""

    release: str
    answer_by: date
    automatic: bool = False
    asset: str = ""
    quantity: int = 0

    def movements(self) -> Iterable[Movement]:
        what = f"asks for the release of {self.asset}, worth" if self.asset else "asks for the release of"
        return () if self.automatic else self.movement(what, self.answer_by)


class ReleaseApproved(Event):
    """The house agrees to a release, which it then owes."""

    release: str
    obligation: str
    due: date


class ReleaseShrunk(PartyAmount):
    """A realisation or a correction took `amount` of the excess that the release was to come from."""

    release: str

    def movements(self) -> Iterable[Movement]:
        return self.movement("has its release cut by")


class ReleaseRejected(Event):
    """The house turns a release down."""

    release: str


class ReleaseSettled(Event):
    """`left` is what a payment in part leaves pending."""

    release: str
    left: int = 0
