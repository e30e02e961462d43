"""Sums that are due to the house or from it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from ledger.events.obligations import ObligationKind
from ledger.keys import CurrencyCode, Party, ServiceName, TrancheName
from ledger.values import CONTRIBUTION


@dataclass(slots=True)
class Obligation:
    """A sum that one party must pay or be paid by a day. `amount` is the sum demanded, net of later cuts."""

    id: str
    kind: ObligationKind
    party: Party
    service: ServiceName
    currency: CurrencyCode
    amount: int
    raised: date
    due: date
    clause: str
    cause: str = ""
    tranche: TrancheName = CONTRIBUTION
    against: str = ""
    paid: int = 0
    scheduled: bool = False  # it is due on a contribution day, which an interim period may cancel
    cancelled: int = 0  # what was still open when a lower requirement or another call ended it

    @property
    def outstanding(self) -> int:
        return self.amount - self.paid


def outstanding(obligations: Iterable[Obligation]) -> int:
    return sum(obligation.outstanding for obligation in obligations)


class Part(NamedTuple):
    """So much of a payment or a cut goes to one obligation."""

    obligation: Obligation
    amount: int


def parts(obligations: Iterable[Obligation], amount: int) -> Iterator[Part]:
    """`amount` laid over the obligations in the order given, as far as they go."""
    for obligation in obligations:
        if (part := min(amount, obligation.outstanding)) > 0:
            amount -= part
            yield Part(obligation, part)


@dataclass(slots=True)
class BadDebt:
    """What has been written off of a party's debts of one kind and cause, and has not come in after all."""

    kind: ObligationKind
    service: ServiceName
    currency: CurrencyCode
    cause: str
    amount: int = 0

    def is_like(self, other: "BadDebt") -> bool:
        """Whether the two differ in their amounts at most."""
        return replace(self, amount=other.amount) == other


def add_bad_debt(debts: list[BadDebt], more: BadDebt) -> None:
    """Add it to a party's record of the same kind and cause, which is begun if there is none."""
    if known := next((debt for debt in debts if debt.is_like(more)), None):
        known.amount += more.amount
    else:
        debts.append(replace(more))
