from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger import History
from ledger.money import show, to_decimal
from ledger.rulebook import provisions
from projections.declaration import LAST_RESORT, Filters, Money, Note, declare


class Bearing(NamedTuple):
    """One party's part of one loss that no default caused.

    Columns:
        loss: The reference under which the loss was recorded.
        kind: investment, custodial or other.
        day: The day of the loss.
        layer: What bears this part: a tranche of the house, the members, or the house's other capital.
        amount: What the party bears.
        returned: What it has got back from recoveries.
    """

    loss: str
    kind: str
    day: date
    layer: str
    party: str
    service: str
    currency: str
    amount: Money
    returned: Money
    clause: str


@declare(
    Bearing,
    group=LAST_RESORT,
    sections=("loss", "kind", "day", "currency"),
    totals=("amount", "returned"),
    extras=("clause",),
    needs=provisions.NON_DEFAULT_LOSSES,
)
def non_default_losses(history: History, options: Filters) -> Iterator[Bearing | Note]:
    """Who bears each investment, custodial or other loss, and what each has got back."""
    for loss in history.state.non_default_losses.values():
        if loss.unallocated:
            yield Note(f"{show(loss.unallocated, loss.currency)} of the loss {loss.ref} is not yet realised.")
        for b in (bearer for bearer in loss.bearers if bearer.borne):
            amount = to_decimal(b.borne, loss.currency)
            returned = to_decimal(b.returned, loss.currency)
            yield Bearing(
                loss.ref, loss.kind, loss.day, b.layer, b.party, b.service, loss.currency, amount, returned, b.clause
            )
