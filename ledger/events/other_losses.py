from collections.abc import Iterable

from ledger.events.base import Event, Movement, PartyAmount
from ledger.events.defaults import Debit
from ledger.keys import ByAccount, ByParty, CurrencyCode, LayerName, TrancheName

MEMBERS = "collateral-offset"  # the two layers of a non-default loss that are no tranche
OWN_CAPITAL = "house"


class NonDefaultLossRecorded(Event):
    """`amount` is the total so far. `limits` and `weights` are fixed by the first record of the loss."""

    loss: str
    kind: str
    currency: CurrencyCode
    amount: int
    limits: ByAccount[int] = {}
    weights: ByParty[int] = {}


class NonDefaultLossBorne(PartyAmount):
    """The change in what a party bears, in the currency of the loss. `layer` is a tranche, or one of the two above."""

    loss: str
    layer: LayerName
    clause: str
    debit: Debit | None = None

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"bears, in {self.layer}")


class NonDefaultLossRecovered(Event):
    """Money has come back on a loss that no default caused."""

    loss: str
    currency: CurrencyCode
    amount: int
    costs: int = 0


class NonDefaultLossReturned(NonDefaultLossBorne):
    """A party gets back part of what it bore of a non-default loss. Of that, it had never paid `unpaid`."""

    unpaid: int = 0

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"gets back, in {self.layer}")


class LossAssetsNotified(Event):
    """The house gives notice of how much of a tranche answers for non-default losses."""

    tranche: TrancheName
    amount: int


class PaymentMissed(PartyAmount):
    """A failed bank did not pass a payment on, and the member has made it again."""

    bank: str


class RecoveredFromBank(Event):
    """`amount` is net of costs. What `shares` leave of it stays with the house."""

    bank: str
    currency: CurrencyCode
    amount: int
    shares: ByParty[int]
    costs: int = 0
