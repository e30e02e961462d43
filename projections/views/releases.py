from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger import History
from ledger.money import to_decimal
from projections.declaration import FUND, Filters, Money, declare


class PendingRelease(NamedTuple):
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
