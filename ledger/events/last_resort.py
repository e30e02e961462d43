from collections.abc import Iterable

from ledger.events.base import Event, Movement, PartyAmount
from ledger.events.stored import Stored
from ledger.keys import ByParty, CurrencyCode, Party, ServiceName, TrancheName


class VoteOpened(Event):
    """Survivors are asked to vote on a cash call."""

    defaulter: Party
    service: ServiceName
    open_loss: int


class VoteCast(Event):
    """One member's vote."""

    party: Party
    service: ServiceName
    in_favour: bool


class VoteClosed(Event):
    """`weights` are the requirements of all who could vote."""

    defaulter: Party
    service: ServiceName
    passed: bool
    clause: str
    weights: ByParty[int]


class CashCallPaid(Event):
    """The part of a deposit that answers a cash call, and so serves that default."""

    defaulter: Party
    service: ServiceName
    party: Party
    tranche: TrancheName
    amount: int


class NonPaymentFound(PartyAmount):
    """A member has not paid its cash call."""

    clause: str

    def movements(self) -> Iterable[Movement]:
        return self.movement("is in default for not paying")


class FlowRecorded(PartyAmount):
    """A margin account's gain or loss on one day."""

    account: str


class AccountHaircut(Stored):
    """What one distribution day does to one margin account."""

    party: Party
    account: str
    cumulative: int
    haircut: int
    adjustment: int


class GainsDistributed(Event):
    """One loss distribution day. An account's `adjustment` is withheld from it today, or paid back if negative."""

    defaulter: Party
    service: ServiceName
    currency: CurrencyCode
    accounts: tuple[AccountHaircut, ...]


class CallsBridged(Event):
    """The change in unpaid calls for which a haircut stands in until they are paid."""

    defaulter: Party
    service: ServiceName
    currency: CurrencyCode
    amounts: ByParty[int]


class DistributionEnded(Event):
    """A service's gains are no longer haircut."""

    service: ServiceName


class TerminationRecorded(PartyAmount):
    """What a member is owed on the termination of its contracts, or owes if it is negative."""


class ContractsTerminated(Event):
    """`amounts` are the net sums, positive if owed to the member, and `discounts` what it does not get."""

    defaulter: Party
    service: ServiceName
    currency: CurrencyCode
    amounts: ByParty[int]
    discounts: ByParty[int]
