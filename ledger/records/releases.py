"""Requests for the release of excess, until they are paid or rejected."""

from dataclasses import dataclass
from datetime import date

from ledger.keys import Party, ServiceName


@dataclass(slots=True)
class Release:
    """Excess that is to go back to a member, from the request until it is paid."""

    ref: str
    party: Party
    service: ServiceName
    amount: int
    answer_by: date
    obligation: str = ""
    due: date | None = None  # set by the approval
    automatic: bool = False  # the rulebook repays it unasked
    asset: str = ""  # what is to go, if not the account's own currency
    quantity: int = 0

    def overdue(self, today: date) -> bool:
        """Out of a default's reach. An automatic repayment stays part of the balance until it is paid."""
        return self.due is not None and self.due < today and not self.automatic
