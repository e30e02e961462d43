"""The money in each account that a round can still take, sorted by its rank."""

from ledger.keys import UNFENCED, AccountKey, ByAccount, ByFence, ByService, Fence
from ledger.money import changes_between, pro_rata
from ledger.records.positions import Drawn, Position
from ledger.records.rounds import Draw
from ledger.rulebook.layers import BaseLayer


class Purse:
    """Replenished layers take what is behind a fence that holds, and ordinary layers take the rest.

    Which fences hold depends on the default and the layer, so they are set with `rank` before each layer.
    """

    def __init__(self, position: Position, drawn: Drawn) -> None:
        """`drawn` is what earlier rounds take as they now stand. If that has changed, the position moves with it."""
        self._stakes = position.stakes
        self._holding: ByService[list[Fence]] = {}
        self._room: ByAccount[int] = {}
        self._lots: ByAccount[ByFence[int]] = {}
        for key, stake in position.stakes.items():
            given_back = changes_between(drawn.get(key, {}), position.drawn.get(key, {}))
            self._room[key] = max(0, stake.usable + stake.haircut + stake.later + sum(given_back.values()))
            self._lots[key] = stake.lots | {fence: stake.lots.get(fence, 0) + n for fence, n in given_back.items()}

    def rank(self, holding: ByService[list[Fence]]) -> None:
        self._holding = holding

    def available(self, key: AccountKey, layer: BaseLayer) -> int:
        """What gives an account its weight: after haircut, and without what was paid in later."""
        if layer.replenished or key not in self._stakes:
            return self.realisable(key, layer)
        stake = self._stakes[key]
        return max(0, self.realisable(key, layer) - stake.haircut - stake.later)

    def realisable(self, key: AccountKey, layer: BaseLayer) -> int:
        if key not in self._stakes:
            return 0
        fenced = sum(self._fenced(key).values())
        return fenced if layer.replenished else self._room[key] - fenced

    def take(self, key: AccountKey, amount: int, layer: BaseLayer) -> list[Draw]:
        """A member that is liable for its requirement may be drawn on for more than it has."""
        stake = self._stakes[key]
        parts = pro_rata(amount, self._fenced(key)) if layer.replenished else {UNFENCED: amount}
        self._room[key] -= min(amount, self.realisable(key, layer))
        for fence, part in parts.items() if layer.replenished else ():
            self._lots[key][fence] -= part
        return [Draw(stake.service, stake.tranche, fence, part) for fence, part in parts.items()]

    def _fenced(self, key: AccountKey) -> ByFence[int]:
        room = self._room[key]
        fenced = {}
        for fence in self._holding.get(self._stakes[key].service, ()):
            fenced[fence] = min(room, max(0, self._lots[key].get(fence, 0)))
            room -= fenced[fence]
        return fenced
