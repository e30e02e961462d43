"""The names by which the book refers to things, and the compound keys that are stored as text."""

from datetime import date
from typing import NamedTuple, NewType, TypeVar

from ledger.values import CONTRIBUTION

T = TypeVar("T")

Party = str  # a member by its id, or HOUSE or INSURER
ServiceName = str  # empty for what all services share
LayerName = str
TrancheName = str  # a tranche of the house's capital, or CONTRIBUTION
CurrencyCode = str

ByParty = dict[Party, T]
ByService = dict[ServiceName, T]
ByLayer = dict[LayerName, T]

AccountKey = NewType("AccountKey", str)
ByAccount = dict[AccountKey, T]


def account_key(party: Party, service: ServiceName, tranche: TrancheName = CONTRIBUTION) -> AccountKey:
    # Names hold no control characters, so a tab cannot be confused, and keys sort by party.
    return AccountKey(f"{party}\t{service}\t{tranche}")


# Money that answers a replenishment call or a refill carries a fence, which says from what it is kept and until when.
Fence = NewType("Fence", str)
ByFence = dict[Fence, T]
UNFENCED = Fence("")
_PERIOD = "period:"
_WINDOW = "window:"
_TOP_UP = "top-up:"


def period_fence(defaulter: Party) -> Fence:
    """The money ranks last while that default's interim period is open."""
    return Fence(_PERIOD + defaulter)


def window_fence(ends: date) -> Fence:
    """The money ranks last while the house's refill window is open."""
    return Fence(f"{_WINDOW}{ends}")


def window_end(fence: Fence) -> date:
    return date.fromisoformat(fence.removeprefix(_WINDOW))


def top_up_fence(defaulter: Party) -> Fence:
    """The money ranks as usual, but is barred from that default and those realised before it."""
    return Fence(_TOP_UP + defaulter)


def is_period_fence(fence: Fence) -> bool:
    return fence.startswith(_PERIOD)


class LayerOfDefault(NamedTuple):
    """The key of what one layer bears of one default in one service."""

    defaulter: Party
    service: ServiceName
    layer: LayerName
