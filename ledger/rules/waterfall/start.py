"""What a run starts from: its position, and the rounds before it."""

from ledger.state.accounts import account_key
from ledger.state.position import Drawn, Position, Stake
from ledger.state.rounds import Share, Taken


class Start:
    """A position, with what every run from it looks up."""

    def __init__(self, position: Position) -> None:
        self.position = position
        self.stakes = {account_key(*stake[:3]): stake for stake in position.stakes}
        self.usable = {key: stake.usable for key, stake in self.stakes.items()}
        self.leaving = {stake.party for stake in position.stakes if stake.liable_before}
        self.by_service: dict[str, dict[str, Stake]] = {}
        self.by_party: dict[str, list[str]] = {}  # account keys, as below
        self.with_lot: dict[str, list[str]] = {}  # by fence
        for key, stake in self.stakes.items():
            self.by_service.setdefault(stake.service, {})[key] = stake
            self.by_party.setdefault(stake.party, []).append(key)
            for fence in stake.lots:
                self.with_lot.setdefault(fence, []).append(key)


class Past:
    """The rounds that come before a run."""

    def __init__(self) -> None:
        self.positions: list[Position] = []
        self.shares: list[dict[str, list[Share]]] = []  # for each round, by layer
        self.drawn: list[Drawn] = [{}]  # all that had been taken before each round, and after the last

    def add(self, position: Position, taken: Taken) -> None:
        drawn = {key: fences.copy() for key, fences in self.drawn[-1].items()}
        taken.add_to(drawn)
        self.positions.append(position)
        self.shares.append(taken.by_layer)
        self.drawn.append(drawn)
