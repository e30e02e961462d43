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
        self._lots: ByAccount[ByFence[int]] = {}  # where they are not those of the stake
        room = {key: stake.usable + stake.haircut + stake.later for key, stake in position.stakes.items()}
        for key in position.stakes if drawn != position.drawn else ():
            given_back = changes_between(drawn.get(key, {}), position.drawn.get(key, {}))
            room[key] += sum(given_back.values())
            self._move_lots(key, given_back)
        self.overdrawn = {key: -amount for key, amount in room.items() if amount < 0}  # before this round
        self._room = room | dict.fromkeys(self.overdrawn, 0)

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
        has_lots = key in self._lots or self._stakes[key].lots
        fenced = sum(self._fenced(key).values()) if has_lots else 0
        return fenced if layer.replenished else self._room[key] - fenced

    def take(self, key: AccountKey, amount: int, layer: BaseLayer) -> list[Draw]:
        """A member that is liable for its requirement may be drawn on for more than it has."""
        stake = self._stakes[key]
        if not layer.replenished:
            self._room[key] -= min(amount, self.realisable(key, layer))
            return [Draw(stake.service, stake.tranche, UNFENCED, amount)]
        parts = pro_rata(amount, self._fenced(key))
        self._room[key] -= amount
        self._move_lots(key, {fence: -part for fence, part in parts.items()})
        return [Draw(stake.service, stake.tranche, fence, part) for fence, part in parts.items()]

    def _fenced(self, key: AccountKey) -> ByFence[int]:
        stake = self._stakes[key]
        lots = self._lots.get(key, stake.lots)
        room = self._room[key]
        fenced = {}
        for fence in self._holding.get(stake.service, ()):
            if fence in lots:
                fenced[fence] = min(room, max(0, lots[fence]))
                room -= fenced[fence]
        return fenced

    def _move_lots(self, key: AccountKey, changes: ByFence[int]) -> None:
        lots = self._lots.get(key, self._stakes[key].lots)
        self._lots[key] = lots | {fence: lots.get(fence, 0) + change for fence, change in changes.items()}
