"""The resources that a realisation finds, kept so that it can be run again from the same start."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from ledger.keys import (
    AccountKey,
    ByAccount,
    ByFence,
    ByParty,
    ByService,
    CurrencyCode,
    Fence,
    Party,
    ServiceName,
    TrancheName,
)

Drawn = ByAccount[ByFence[int]]


class Rate(NamedTuple):
    """A currency's latest rate against the euro, and its day."""

    day: date
    per_euro: Decimal


class Policy(NamedTuple):
    """Insurance that pays, up to `limit` over all defaults, what a default costs the fund above `attachment`."""

    name: str
    limit: int
    attachment: int


class Stake(NamedTuple):
    """One account, as a realisation finds it. It answers only for defaults declared before `liable_before`."""

    party: Party
    service: ServiceName
    tranche: TrancheName
    currency: CurrencyCode
    usable: int
    haircut: int  # what selling its assets would bring beyond `usable`
    required: int
    lots: ByFence[int]
    liable_before: datetime | None
    has_contributed: bool
    is_released: bool  # a leaver's that has been repaid, under a rulebook that lets nothing be kept back
    paid_behind: ByFence[int]  # as in its account
    fell_short: int = 0  # likewise
    overpaid: int = 0  # likewise, in all
    assets: dict[str, int] = {}  # likewise
    assets_worth: dict[str, int] = {}  # what each of them would bring
    is_overdue: bool = False  # a leaver's that should have been repaid by now, under such a rulebook
    later: int = 0  # what it has gained since and answers too, or has lost; like the haircut, this has no weight


class Replenished(NamedTuple):
    """What a party has paid of one replenishment, which answers the default of `cause`."""

    party: Party
    service: ServiceName
    cause: Party
    paid: int


@dataclass(slots=True)
class Position:
    """All that the waterfall reads of the fund, as it stood on `day`."""

    day: date
    edition: int
    stakes: ByAccount[Stake]
    defaulted: ByParty[Party]  # the default behind each party's accounts
    drawn: Drawn  # what earlier rounds had taken by then; a true-up of theirs moves the position by the difference
    rates: dict[CurrencyCode, Rate]
    top_ups: ByService[int]  # the number of rounds before the last request for replenishment
    windows: ByService[Fence]  # that of the open refill window
    replenished: list[Replenished]
    policy: Policy | None
    pledges: ByParty[int]
    parts: ByParty[ByService[int]]  # what another party contributes for each participant
    other_losses: dict[str, ByAccount[int]]  # what each non-default loss had taken of the house's capital
    simultaneous: list[str]  # those of them that were realised with this round


def total_drawn(drawn: Drawn, key: AccountKey) -> int:
    return sum(drawn.get(key, {}).values())


def gained_between(earlier: Position, later: Position, key: AccountKey) -> int:
    """What an account has gained, by payments and prices, leaving draws aside. It is negative for a fall."""

    def before_draws(position: Position) -> int:
        stake = position.stakes[key]
        return stake.usable + stake.haircut + stake.later + total_drawn(position.drawn, key) - stake.fell_short

    return before_draws(later) - before_draws(earlier) if key in earlier.stakes and key in later.stakes else 0
