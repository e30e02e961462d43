"""Checking entries against the bank's own summary of them, which is the only check that a notification has."""

from collections.abc import Sequence
from decimal import Decimal

from ledger.money import to_decimal
from projections.reconciliation.statements import Booking, ControlTotal

_DIRECTIONS = {0: "entries", 1: "credits", -1: "debits"}


def disagreement(total: ControlTotal, bookings: Sequence[Booking]) -> str:
    """Empty if the entries bear the total out. Banks differ on whether it counts those that are not booked."""
    if not _compared(total, [booking for booking in bookings if booking.booked]):
        return ""
    return _compared(total, bookings)


def _compared(total: ControlTotal, bookings: Sequence[Booking]) -> str:
    chosen = [booking.whole for booking in bookings if not total.code or total.code in booking.codes]
    amounts = [to_decimal(line.amount, line.currency) for line in chosen if line.amount * total.direction >= 0]
    what = _DIRECTIONS[total.direction] + (f" coded {total.code}" if total.code else "")
    # An entry of nothing has no sign to tell its direction by.
    fewest = sum(1 for amount in amounts if amount or not total.direction)
    gross = sum(map(abs, amounts), Decimal(0))
    net = sum(amounts, Decimal(0))
    if total.entries is not None and not fewest <= total.entries <= len(amounts):
        return f"the bank counts its {what} as {total.entries:,}, but it holds {len(amounts):,}"
    if total.gross not in (None, gross):
        return f"the bank sums its {what} to {total.gross:,f}, but they come to {gross:,f}"
    if total.net not in (None, net):
        return f"the bank nets its {what} to {total.net:,f}, but they come to {net:,f}"
    return ""
