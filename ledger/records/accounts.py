"""One party's money in one service and tranche."""

from dataclasses import dataclass, field
from datetime import date, datetime

from ledger.keys import (
    UNFENCED,
    AccountKey,
    ByFence,
    ByParty,
    CurrencyCode,
    Fence,
    Party,
    ServiceName,
    TrancheName,
    account_key,
)
from ledger.money import add_to_total


@dataclass(slots=True)
class UncalledGap:
    """What an account lacked after its last fall, on the day `since`, as far as nobody has asked for it or paid it."""

    since: date = date.min
    amount: int = 0
    number: int = 0  # how many earlier ones have become obligations


@dataclass(slots=True)
class Account:
    """`lots` is the part of the money that was paid in under each fence. It stays tagged, and is never moved."""

    party: Party
    service: ServiceName
    tranche: TrancheName
    currency: CurrencyCode
    cash: int = 0
    required: int = 0
    notified: int = 0  # the last ordinary requirement, from which a replenishment's percentage is taken
    excused: int = 0  # the part of `required` that was drawn after it was determined, and is not called
    gap: UncalledGap = field(default_factory=UncalledGap)
    repaid: dict[date, int] = field(default_factory=dict)  # by day: what went back to it as a defaulter
    repaid_in: ByParty[int] = field(default_factory=dict)  # the same by default, with the value of any assets
    resets: dict[date, int] = field(default_factory=dict)  # by day: the change in what is required above `notified`
    lots: ByFence[int] = field(default_factory=dict)
    assets: dict[str, int] = field(default_factory=dict)  # all but its own currency, in minor units of the asset's
    paid_behind: ByFence[int] = field(default_factory=dict)  # in all, whether or not it has been drawn since
    fell_short: int = 0  # in all: what shares took beyond the account, and its party came to owe instead
    overpaid: dict[date, int] = field(default_factory=dict)  # above its requirement, by `next_period_end`
    has_contributed: bool = False
    retained: int | None = None  # what the house has decided to keep back from a repayment
    closed: datetime | None = None  # a leaver's, once repaid: it answers for defaults declared before this

    @property
    def key(self) -> AccountKey:
        return account_key(self.party, self.service, self.tranche)

    @property
    def to_hold(self) -> int:
        """What the party must keep up, and above which it has an excess."""
        return self.required - self.excused

    def rise_to(self, required: int) -> int:
        """By how much such a requirement would change the part that lies above the last ordinary one."""
        return max(0, required - self.notified) - max(0, self.required - self.notified)

    def add(self, amount: int, fence: Fence = UNFENCED) -> None:
        """A lot may pass below zero between the debits and credits of one true-up; `note_fall` ends that."""
        self.cash += amount
        if fence:
            self.lots[fence] = self.lots.get(fence, 0) + amount

    def tag(self, fence: Fence, amount: int) -> None:
        """Put a payment behind its fence. The amount is negative when the bank takes it back."""
        if fence:
            self.lots[fence] = self.lots.get(fence, 0) + amount
            self.paid_behind[fence] = self.paid_behind.get(fence, 0) + amount

    def move(self, asset: str, quantity: int) -> None:
        add_to_total(self.assets, asset, quantity)
