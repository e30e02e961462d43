from collections.abc import Iterable

from ledger.events.base import Event, Movement, PartyAmount
from ledger.events.stored import Stored


class VoteOpened(Event):
    defaulter: str
    service: str
    open_loss: int


class VoteCast(Event):
    party: str
    service: str
    in_favour: bool


class VoteClosed(Event):
    """`weights` are the requirements of all who could vote."""

    defaulter: str
    service: str
    passed: bool
    clause: str
    weights: dict[str, int]


class CashCallPaid(Event):
    """The part of a deposit that answers a cash call, and so serves that default."""

    defaulter: str
    service: str
    party: str
    tranche: str
    amount: int


class NonPaymentFound(PartyAmount):
    clause: str

    def movements(self) -> Iterable[Movement]:
        return self.movement("is in default for not paying")


class FlowRecorded(PartyAmount):
    account: str


class AccountHaircut(Stored):
    party: str
    account: str
    cumulative: int
    haircut: int
    adjustment: int


class GainsDistributed(Event):
    """One loss distribution day. An account's `adjustment` is withheld from it today, or paid back if negative."""

    defaulter: str
    service: str
    currency: str
    accounts: tuple[AccountHaircut, ...]


class CallsBridged(Event):
    """The change in unpaid calls for which a haircut stands in until they are paid."""

    defaulter: str
    service: str
    currency: str
    amounts: dict[str, int]


class DistributionEnded(Event):
    service: str


class TerminationRecorded(PartyAmount):
    pass


class ContractsTerminated(Event):
    """`amounts` are the net sums, positive if owed to the member, and `discounts` what it does not get."""

    defaulter: str
    service: str
    currency: str
    amounts: dict[str, int]
    discounts: dict[str, int]
