from datetime import date
from enum import StrEnum
from typing import NamedTuple

from ledger.keys import CurrencyCode, ServiceName
from projections.remedies import Remedy


class StepStatus(StrEnum):
    """A `later` step depends on what an earlier one gives. An `optional` one is the house's to choose."""

    DONE = "done"
    NEXT = "next"
    TO_DO = "to do"
    LATER = "later"
    OPTIONAL = "optional"


class StepGroup(StrEnum):
    """Steps of one group are taken together."""

    ALONE = ""
    WATERFALL = "waterfall"
    PAPERS = "papers"
    SENDING = "sending"
    PAYMENTS = "payments"


class SumAtStake(NamedTuple):
    amount: int
    currency: CurrencyCode


class DefaultStep(NamedTuple):
    """`name` is for programs, and `what` and `detail` for people. `references` are of the sums to be paid."""

    name: str
    what: str
    status: StepStatus
    remedy: Remedy | None = None
    group: StepGroup = StepGroup.ALONE
    detail: str = ""
    service: ServiceName = ""
    money: SumAtStake | None = None
    due: date | None = None
    clause: str = ""
    references: frozenset[str] = frozenset()


def done_if(is_done: object, otherwise: StepStatus = StepStatus.TO_DO) -> StepStatus:
    return StepStatus.DONE if is_done else otherwise
