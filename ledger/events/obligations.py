from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from ledger.events.base import Event, Movement, PartyAmount
from ledger.values import CONTRIBUTION


class Kind(NamedTuple):
    """`to_house` is the direction of payment. A `claim` is a debt; the rest only move money into or out of the fund."""

    to_house: bool
    claim: bool


KINDS = {
    "contribution": Kind(to_house=True, claim=False),
    "replenishment": Kind(to_house=True, claim=False),
    "capital-refill": Kind(to_house=True, claim=False),
    "cash-call": Kind(to_house=True, claim=False),
    "deficit": Kind(to_house=True, claim=False),
    "release": Kind(to_house=False, claim=False),
    "exit-release": Kind(to_house=False, claim=False),
    "guarantee": Kind(to_house=True, claim=True),
    "loss-share": Kind(to_house=True, claim=True),
    "clawback": Kind(to_house=True, claim=True),
    "collateral-offset": Kind(to_house=True, claim=True),
    "termination-payment": Kind(to_house=True, claim=True),
    "transition-funding": Kind(to_house=True, claim=False),
    "transition-interest": Kind(to_house=True, claim=True),
    "redistribution": Kind(to_house=False, claim=True),
    "refund": Kind(to_house=False, claim=True),
    "termination-repayment": Kind(to_house=False, claim=True),
    "interest": Kind(to_house=False, claim=True),
}


class ObligationAmount(PartyAmount):
    abstract = True

    id: str
    kind: str


class ObligationRaised(ObligationAmount):
    """`id` is also the payment reference. `cause` is the defaulter, loss or bank that it arises from.

    A claim that no other event has brought into the postings names its counter-account in `against`.
    """

    due: date
    clause: str
    cause: str = ""
    tranche: str = CONTRIBUTION
    against: str = ""

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"{'owes' if KINDS[self.kind].to_house else 'is owed'}, as {self.kind}", self.due)


class ObligationCut(ObligationAmount):
    against: str = ""

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"has its {self.kind} cut by")


class ObligationMet(ObligationAmount):
    """The part of a payment, deposit or withdrawal that goes to one obligation."""


class AdjustmentPostponed(Event):
    """The service's open repayments of excess, and the contributions demanded from `since`, are due no earlier."""

    service: str
    since: date
    due: date


class ClaimPaid(PartyAmount):
    """Cash that changed hands for claims of one kind."""

    kind: str

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"{'pays' if KINDS[self.kind].to_house else 'is paid'}, as {self.kind}")
