from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal

from ledger.events.base import Event, Movement, PartyAmount
from ledger.events.contributions import AccountAmount
from ledger.events.stored import Stored
from ledger.keys import UNFENCED, ByParty, ByService, CurrencyCode, Fence, LayerName, Party, ServiceName, TrancheName
from ledger.values import CONTRIBUTION

# How a change in a layer is settled: through accounts, by a call on its party, by paying back what was withheld
# from it, or outside the book.
Funding = Literal["prefunded", "call", "withheld", "outside"]


class DefaultDeclared(Event):
    """A member is in default from this instant. A second default has a name of its own, and gives its `member`."""

    defaulter: Party
    member: Party = ""


class LossRecorded(Event):
    """The latest figure of a default's loss in one service. It waits for `realise`."""

    defaulter: Party
    service: ServiceName
    currency: CurrencyCode
    amount: int
    margin: int | None = None
    excluded: int = 0
    estimated: bool = False

    def movements(self) -> Iterable[Movement]:
        return (Movement(self.defaulter, self.service, "has a loss so far of", self.currency, self.amount, level=True),)


class CollateralRecorded(Event):
    """What the defaulter's margin collateral has realised in one currency, in all."""

    defaulter: Party
    currency: CurrencyCode
    amount: int
    service: ServiceName = ""

    def movements(self) -> Iterable[Movement]:
        return (
            Movement(self.defaulter, self.service, "has collateral so far of", self.currency, self.amount, level=True),
        )


class GainRecorded(Event):
    """The close-out of a default in one service has so far left a surplus. It waits for `realise`."""

    defaulter: Party
    service: ServiceName
    currency: CurrencyCode
    amount: int

    def movements(self) -> Iterable[Movement]:
        return (Movement(self.defaulter, self.service, "has a gain so far of", self.currency, self.amount, level=True),)


class PrioritySet(Event):
    """A member's rank in the order in which survivors bear one default."""

    defaulter: Party
    service: ServiceName
    party: Party
    rank: int


class RoundOpened(Event):
    """The first realisation of these defaults. The position at this moment is what every later run starts from.

    If `round` is already open, they join it.
    """

    round: str
    defaulters: tuple[Party, ...]


class RatesFixed(Event):
    """Rates that a round needed and did not have when it was opened."""

    round: str
    rates: dict[str, Decimal]
    _numbers = ("rates",)


class Debit(Stored):
    """Money taken from one of the party's accounts, in that account's currency."""

    service: ServiceName
    currency: CurrencyCode
    amount: int
    tranche: TrancheName = CONTRIBUTION
    fence: Fence = UNFENCED


class PartyShare(Stored):
    """The change in what one party bears in a layer, and the accounts that it is taken from."""

    party: Party
    amount: int
    debits: tuple[Debit, ...] = ()


class LayerApplied(Event):
    """The change in what each party bears in one layer: all of it at first, the difference in a true-up."""

    round: str
    defaulter: Party
    service: ServiceName
    layer: LayerName
    clause: str
    currency: CurrencyCode
    funding: Funding
    shares: tuple[PartyShare, ...]

    def movements(self) -> Iterable[Movement]:
        what = f"bears, in {self.layer}"
        for share in self.shares:
            yield Movement(share.party, self.service, what, self.currency, share.amount, defaulter=self.defaulter)


class CollateralFellShort(AccountAmount):
    """The part of a share that the account could not pay, and the party owes instead. Negative when undone.

    `claim` is the service under which it is owed.
    """

    claim: str


class CallsAllocated(Event):
    """The change in what each party will be called on to pay, and in what a recovery has `met` before any call.

    `paid` is the rise that an unpaid refund has met. It needs no call, and counts as requested on this day.
    """

    defaulter: Party
    service: ServiceName
    amounts: ByParty[int]
    met: ByParty[int] = {}
    paid: ByParty[int] = {}


class GuaranteeCalled(Event):
    """What was allocated to calls in this service has been demanded."""

    service: ServiceName


class DefaultRealised(Event):
    """`net` is each service's loss after margin."""

    defaulter: Party
    net: ByService[int]


class CertificateIssued(Event):
    """`certified` is the sum left after the defaulter's contribution; `excess_loss` is that less the next two."""

    defaulter: Party
    number: int
    clause: str
    currency: CurrencyCode
    contribution_applied: int
    certified: int
    deductible: int
    insured: int
    excess_loss: int
    estimated: bool = False


class Insured(Event):
    """A policy covers the fund above its attachment, up to its limit."""

    policy: str
    limit: int
    attachment: int


class Pledged(PartyAmount):
    """A party guarantees a further amount, beyond its contribution."""

    def movements(self) -> Iterable[Movement]:
        return self.movement("pledges")


class RelevantDefault(Stored):
    """A default that left a loss after margin, with the period's terms on the day that was found."""

    defaulter: Party
    declared: date
    days: int
    max_days: int | None = None


class InterimPeriod(Stored):
    """The days after a default on which replenished money ranks last, with the defaults that fall in them."""

    start: date
    last_day: date
    defaults: tuple[RelevantDefault, ...]


class InterimPeriodsSet(Event):
    """All periods of a service as they now stand; an empty service means those that span all services."""

    service: ServiceName
    periods: tuple[InterimPeriod, ...]


class RefillWindowOpened(Event):
    """House refills are ring-fenced from today, and regain their rank on `ends`."""

    service: ServiceName
    ends: date


class ReplenishmentRequested(Event):
    """Survivors are called on to fill a service's fund again."""

    service: ServiceName
