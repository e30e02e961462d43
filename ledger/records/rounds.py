"""A round is the first realisation of one or more defaults: the position it found, and who bears what."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from ledger.keys import Fence, LayerName, Party, ServiceName, TrancheName, account_key
from ledger.records.positions import Drawn, Position


class Draw(NamedTuple):
    """Money taken from one of a party's accounts, in that account's currency."""

    service: ServiceName
    tranche: TrancheName
    fence: Fence
    amount: int


class ShareKey(NamedTuple):
    """The key under which shares are summed."""

    defaulter: Party
    service: ServiceName
    layer: LayerName
    party: Party


@dataclass(frozen=True, slots=True)
class Share:
    """What one party bears in one layer, in the currency of `service`, and the accounts that it came from."""

    defaulter: Party
    service: ServiceName
    layer: LayerName
    party: Party
    amount: int
    draws: tuple[Draw, ...] = ()

    @property
    def key(self) -> ShareKey:
        return ShareKey(self.defaulter, self.service, self.layer, self.party)

    @property
    def is_nothing(self) -> bool:
        return not self.amount and not self.draws

    def __neg__(self) -> Self:
        draws = tuple(draw._replace(amount=-draw.amount) for draw in self.draws)
        return replace(self, amount=-self.amount, draws=draws)

    def __add__(self, other: Self) -> Self:
        return replace(self, amount=self.amount + other.amount, draws=netted([*self.draws, *other.draws]))


def netted(draws: Iterable[Draw]) -> tuple[Draw, ...]:
    """One draw for each account and fence, in their order, without those that come to nothing."""
    sums: dict[Draw, int] = {}
    for draw in draws:
        source = draw._replace(amount=0)
        sums[source] = sums.get(source, 0) + draw.amount
    return tuple(source._replace(amount=amount) for source, amount in sorted(sums.items()) if amount)


def added_up(shares: Iterable[Share]) -> list[Share]:
    """One share for each key, in the order in which the keys first come."""
    sums: dict[ShareKey, Share] = {}
    for share in shares:
        sums[share.key] = sums[share.key] + share if share.key in sums else share
    return list(sums.values())


def drawn_by(shares: Iterable[Share]) -> Drawn:
    """What the shares took from each account, under each fence."""
    drawn: Drawn = {}
    for share in shares:
        for draw in share.draws:
            fences = drawn.setdefault(account_key(share.party, draw.service, draw.tranche), {})
            fences[draw.fence] = fences.get(draw.fence, 0) + draw.amount
    return drawn


@dataclass(frozen=True)
class Round:
    """Rounds are most of a state and seldom change, so states and snapshots share them. Nothing in one is changed."""

    id: str
    position: Position
    defaulters: Sequence[Party] = field(default_factory=list)
    shares: Sequence[Share] = field(default_factory=list)
    certified: Mapping[Party, Mapping[ServiceName, int]] = field(default_factory=dict)  # each default's loss by then
    eligible: Mapping[Party, Mapping[ServiceName, int]] = field(default_factory=dict)  # that, less what was excluded
    brought_forward: bool = False  # it holds the shares of a default from before the book, and is never run

    def __deepcopy__(self, seen: object) -> Self:
        return self
