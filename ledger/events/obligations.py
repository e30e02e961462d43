from collections.abc import Iterable
from datetime import date
from enum import StrEnum

from ledger.events.base import Event, Movement, PartyAmount
from ledger.keys import ServiceName, TrancheName
from ledger.values import CONTRIBUTION


class ObligationKind(StrEnum):
    """Why a sum is due."""

    CONTRIBUTION = "contribution"
    REPLENISHMENT = "replenishment"
    CAPITAL_REFILL = "capital-refill"
    CASH_CALL = "cash-call"
    DEFICIT = "deficit"
    RELEASE = "release"
    EXIT_RELEASE = "exit-release"
    GUARANTEE = "guarantee"
    LOSS_SHARE = "loss-share"
    CLAWBACK = "clawback"
    COLLATERAL_OFFSET = "collateral-offset"
    TERMINATION_PAYMENT = "termination-payment"
    TRANSITION_FUNDING = "transition-funding"
    TRANSITION_INTEREST = "transition-interest"
    REDISTRIBUTION = "redistribution"
    REFUND = "refund"
    TERMINATION_REPAYMENT = "termination-repayment"
    INTEREST = "interest"

    @property
    def to_house(self) -> bool:
        """Whether the party pays. Otherwise it is paid."""
        return self not in _PAID_BY_THE_HOUSE

    @property
    def claim(self) -> bool:
        """Whether it is a debt. The other kinds only move money into or out of the fund."""
        return self not in _FUND_MOVEMENTS


_PAID_BY_THE_HOUSE = {
    ObligationKind.RELEASE,
    ObligationKind.EXIT_RELEASE,
    ObligationKind.REDISTRIBUTION,
    ObligationKind.REFUND,
    ObligationKind.TERMINATION_REPAYMENT,
    ObligationKind.INTEREST,
}
_FUND_MOVEMENTS = {
    ObligationKind.CONTRIBUTION,
    ObligationKind.REPLENISHMENT,
    ObligationKind.CAPITAL_REFILL,
    ObligationKind.CASH_CALL,
    ObligationKind.DEFICIT,
    ObligationKind.RELEASE,
    ObligationKind.EXIT_RELEASE,
    ObligationKind.TRANSITION_FUNDING,
}
KINDS = {kind.value: kind for kind in ObligationKind}


class ObligationAmount(PartyAmount):
    """The base of events about one obligation."""

    abstract = True

    id: str
    kind: ObligationKind


class ObligationRaised(ObligationAmount):
    """`id` is also the payment reference. `cause` is the defaulter, loss or bank that it arises from.

    A claim that no other event has brought into the postings names its counter-account in `against`.
    """

    due: date
    clause: str
    cause: str = ""
    tranche: TrancheName = CONTRIBUTION
    against: str = ""

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"{'owes' if self.kind.to_house else 'is owed'}, as {self.kind}", self.due)


class ObligationCut(ObligationAmount):
    """Part of an obligation is cancelled without being paid."""

    against: str = ""

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"has its {self.kind} cut by")


class ObligationMet(ObligationAmount):
    """The part of a payment, deposit or withdrawal that goes to one obligation."""


class AdjustmentPostponed(Event):
    """The service's open repayments of excess, and the contributions demanded from `since`, are due no earlier."""

    service: ServiceName
    since: date
    due: date


class ClaimPaid(PartyAmount):
    """Cash that changed hands for claims of one kind."""

    kind: ObligationKind

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"{'pays' if self.kind.to_house else 'is paid'}, as {self.kind}")
