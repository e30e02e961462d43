"""The money in each account that a round can still take, sorted by its rank."""

from ledger.derived.interim import Periods, defaulters_on
from ledger.keys import UNFENCED, AccountKey, ByAccount, ByFence, Fence, ServiceName, period_fence
from ledger.money import pro_rata
from ledger.records.positions import Drawn, Position
from ledger.records.rounds import Draw
from ledger.rulebook.layers import BaseLayer


class Purse:
    """Ordinary layers take `free` money. Replenished layers take what is behind a fence that still holds."""

    def __init__(self, position: Position, drawn: Drawn, periods: Periods) -> None:
        """`drawn` is what earlier rounds take as they now stand. If that has changed, the position moves with it."""
        self._stakes = position.stakes
        self._free: ByAccount[int] = {}
        self._fenced: ByAccount[ByFence[int]] = {}
        services = {stake.service for stake in position.stakes.values()}
        holding = {service: _fences_that_hold(position, periods, service) for service in services}
        for key, stake in position.stakes.items():
            given_back = _difference(position.drawn.get(key, {}), drawn.get(key, {}))
            room = max(0, stake.usable + sum(given_back.values()))
            self._fenced[key] = {}
            for fence in holding[stake.service]:
                lot = min(room, max(0, stake.lots.get(fence, 0) + given_back.get(fence, 0)))
                self._fenced[key][fence] = lot
                room -= lot
            self._free[key] = room

    def available(self, key: AccountKey, layer: BaseLayer) -> int:
        return sum(self._fenced.get(key, {}).values()) if layer.replenished else self._free.get(key, 0)

    def take(self, key: AccountKey, amount: int, layer: BaseLayer) -> list[Draw]:
        stake = self._stakes[key]
        if not layer.replenished:
            self._free[key] = max(0, self._free[key] - amount)
            return [Draw(stake.service, stake.tranche, UNFENCED, amount)]
        lots = self._fenced[key]
        draws = [Draw(stake.service, stake.tranche, fence, part) for fence, part in pro_rata(amount, lots).items()]
        for draw in draws:
            lots[draw.fence] -= draw.amount
        return draws


def _fences_that_hold(position: Position, periods: Periods, service: ServiceName) -> list[Fence]:
    fences = [period_fence(defaulter) for defaulter in defaulters_on(periods, service, position.day)]
    if service in position.windows:
        fences.append(position.windows[service])
    return sorted(fences)


def _difference(then: ByFence[int], now: ByFence[int]) -> ByFence[int]:
    return {fence: then.get(fence, 0) - now.get(fence, 0) for fence in {*then, *now}}
