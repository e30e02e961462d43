"""The rounds that come before a run."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ledger.keys import ByLayer, LayerName
from ledger.records.positions import Drawn, Position
from ledger.records.rounds import Round, Share, drawn_by


@dataclass(frozen=True)
class PastRound:
    """`drawn` is all that this round and those before it have taken."""

    position: Position
    shares: ByLayer[list[Share]]
    drawn: Drawn


class Past:
    """Earlier rounds, as they stand in the book or as they have just been run again."""

    def __init__(self, rounds: Iterable[Round] = ()) -> None:
        self.rounds: list[PastRound] = []
        for round in rounds:
            self.add(round.position, round.shares)

    def add(self, position: Position, shares: Sequence[Share]) -> None:
        by_layer: ByLayer[list[Share]] = {}
        for share in shares:
            by_layer.setdefault(share.layer, []).append(share)
        self.rounds.append(PastRound(position, by_layer, added(self.drawn(), drawn_by(shares))))

    def drawn(self, rounds: int | None = None) -> Drawn:
        """What had been taken from each account after so many rounds, or after all of them."""
        counted = self.rounds[:rounds]
        return counted[-1].drawn if counted else {}

    def shares(self) -> Iterator[Share]:
        return (share for round in self.rounds for layer in round.shares.values() for share in layer)

    def shares_in(self, layer: LayerName, since: int = 0) -> Iterator[Share]:
        return (share for round in self.rounds[since:] for share in round.shares.get(layer, ()))


def added(one: Drawn, other: Drawn) -> Drawn:
    total = dict(one)
    for key, fences in other.items():
        before = one.get(key, {})
        total[key] = before | {fence: before.get(fence, 0) + amount for fence, amount in fences.items()}
    return total
