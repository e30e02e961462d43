"""Refilled capital that a round found fenced, and a loss that rises after the refill window has closed."""

from collections.abc import Mapping
from datetime import date

from ledger.keys import ByAccount, Party, ServiceName, account_key, window_end
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.records.positions import Position
from ledger.values import HOUSE


def refills_unfenced(
    state: State, then: Position, today: Position, service: ServiceName, losses: Mapping[Party, int]
) -> ByAccount[int]:
    """The capital has its own rank for any remaining loss, which is the rise (Nasdaq 1.9A.25(vi) and 1.9A.31).

    `losses` are the figures of the round's defaults in the service.
    """
    fence = then.windows[service]
    closed = window_end(fence)
    rise = sum(max(0, loss - _loss_before(state.defaults[name], service, closed)) for name, loss in losses.items())
    unfenced = {}
    for layer in state.rulebook.layers(lambda traits: traits.is_capital):
        key = account_key(HOUSE, service, layer.traits.pool.capital)
        if layer.replenished or (stake := then.stakes.get(key)) is None:
            continue
        paid_since = today.stakes[key].paid_behind.get(fence, 0) - stake.paid_behind.get(fence, 0)
        if (part := min(rise, stake.lots.get(fence, 0) + paid_since, stake.required)) > 0:
            rise -= part
            unfenced[key] = part
    return unfenced


def _loss_before(default: Default, service: ServiceName, day: date) -> int:
    estimates = default.estimates.get(service, {})
    return [0, *(amount for when, amount in estimates.items() if when < day)][-1]
