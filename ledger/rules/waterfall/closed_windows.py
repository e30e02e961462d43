"""Refilled capital that a round found fenced, and a loss that rises after the refill window has closed."""

from collections.abc import Iterable
from datetime import date

from ledger.keys import ByAccount, Fence, ServiceName, account_key, window_end
from ledger.records.defaults import Default
from ledger.records.positions import Stake
from ledger.rulebook.schema import Rulebook
from ledger.values import HOUSE


def refills_unfenced(
    rulebook: Rulebook, defaults: Iterable[Default], stakes: ByAccount[Stake], service: ServiceName, fence: Fence
) -> ByAccount[Stake]:
    """The capital has its own rank for any remaining loss, which is the rise (Nasdaq 1.9A.25(vi) and 1.9A.31)."""
    rise = sum(_rise_since(default, service, window_end(fence)) for default in defaults)
    unfenced = {}
    for layer in rulebook.layers(lambda traits: traits.is_capital):
        key = account_key(HOUSE, service, layer.traits.pool.capital)
        if layer.replenished or (stake := stakes.get(key)) is None:
            continue
        if (part := min(rise, stake.lots.get(fence, 0), stake.required)) > 0:
            rise -= part
            unfenced[key] = stake._replace(lots=stake.lots | {fence: stake.lots[fence] - part})
    return unfenced


def _rise_since(default: Default, service: ServiceName, day: date) -> int:
    estimates = default.estimates.get(service, {})
    before = [0, *(amount for when, amount in estimates.items() if when < day)]
    return max(0, default.losses[service].amount - before[-1]) if estimates else 0
