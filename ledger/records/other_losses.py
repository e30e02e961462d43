"""Losses that no default has caused: those that the house or its members bear, and payments lost at a bank."""

from dataclasses import dataclass, field
from datetime import date, datetime

from ledger.keys import ByAccount, ByFence, ByParty, CurrencyCode, LayerName, Party, ServiceName, account_key


@dataclass(slots=True)
class FailedBank:
    """The payments that one bank kept, and what has come back of them."""

    name: str
    currency: CurrencyCode
    missed: ByParty[int] = field(default_factory=dict)
    returned: ByParty[int] = field(default_factory=dict)


@dataclass(slots=True)
class LossBearer:
    """What one party bears of a non-default loss in one layer, in the currency of the loss."""

    layer: LayerName
    party: Party
    service: ServiceName
    clause: str
    borne: int = 0
    returned: int = 0
    cancelled: int = 0  # the part of `returned` that it had never paid
    debited: int = 0  # what is still out of its account, in that account's currency

    @property
    def left(self) -> int:
        return self.borne - self.returned

    def add(self, other: "LossBearer") -> None:
        """Take on all the figures of another, as in a merger."""
        self.borne += other.borne
        self.returned += other.returned
        self.cancelled += other.cancelled
        self.debited += other.debited


@dataclass(slots=True)
class NonDefaultLoss:
    """An investment, custodial or other loss. `amount` is the total so far."""

    ref: str
    kind: str
    currency: CurrencyCode
    day: date
    limits: ByAccount[int]  # what each held for this loss when the loss was recorded
    weights: ByParty[int]
    amount: int = 0
    recovered: int = 0
    bearers: list[LossBearer] = field(default_factory=list)
    first_borne: datetime | None = None
    figures_since: bool = False  # a default has had a new one, so no round that opens now was realised with it
    fenced: ByAccount[ByFence[int]] = field(default_factory=dict)  # the part of its first debits that was ring-fenced

    @property
    def debits(self) -> ByAccount[int]:
        """What is still out of each account."""
        return {
            account_key(each.party, each.service, each.layer): each.debited for each in self.bearers if each.debited
        }

    def is_first_borne(self, now: datetime) -> bool:
        """Whether it is being borne for the first time, by the entry of that instant."""
        return self.first_borne == now and not self.figures_since

    @property
    def unallocated(self) -> int:
        return self.amount - sum(bearer.borne for bearer in self.bearers)
