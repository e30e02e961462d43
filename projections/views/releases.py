from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger import History
from ledger.money import to_decimal
from projections.declaration import FUND, Filters, Money, declare


class PendingRelease(NamedTuple):
    """One request for the release of an excess.

    Columns:
        ref: The request's reference, by which it is approved, rejected or settled.
        amount: The value that is to be released.
        status: requested, approved, or realised if a default has taken all of the excess.
        by: The day by which the house must answer the request, or pay it once it is approved.
    """

    ref: str
    party: str
    service: str
    currency: str
    amount: Money
    status: str
    by: date


@declare(PendingRelease, group=FUND, sections=("service", "currency"), totals=("amount",))
def releases(history: History, options: Filters) -> Iterator[PendingRelease]:
    """Release requests that await an answer or payment, and the day by which the house must act."""
    state = history.state
    for r in sorted(state.releases.values(), key=lambda release: release.service):
        status = "realised" if not r.amount else "approved" if r.due else "requested"
        currency = state.currency(r.service)
        yield PendingRelease(
            r.ref, r.party, r.service, currency, to_decimal(r.amount, currency), status, r.due or r.answer_by
        )
