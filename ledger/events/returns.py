"""Payments that the bank has taken back. The events that recorded them stand, and these undo them from now on."""

from collections.abc import Iterable
from datetime import date

from ledger.events.base import Event, Movement, PartyAmount
from ledger.events.contributions import AccountAmount
from ledger.events.obligations import ObligationAmount, ObligationKind
from ledger.keys import UNFENCED, CurrencyCode, Fence, Party, ServiceName, TrancheName
from ledger.values import CONTRIBUTION


class PaymentReturned(Event):
    """The payment of the entry with this reference has gone back."""

    ref: str


class DepositReturned(AccountAmount):
    """Cash that was paid into an account leaves it again. `fence` and `refill` are those of the deposit."""

    fence: Fence = UNFENCED
    refill: bool = False

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"has a payment taken back, from {self.tranche}")


class WithdrawalReturned(AccountAmount):
    """Cash that was paid out of an account is in it again. `final` is the part that repaid a leaver or defaulter."""

    final: int = 0

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"has a payout come back, to {self.tranche}")


class ClaimPaymentReturned(PartyAmount):
    """Cash that changed hands for claims of one kind has gone back."""

    kind: ObligationKind

    def movements(self) -> Iterable[Movement]:
        what = "has a payment taken back" if self.kind.to_house else "has a payout come back"
        return self.movement(f"{what}, as {self.kind}")


class RecoveryReturned(Event):
    """A recovery, counted from 0, has gone back. `amount` is what was shared out of it."""

    defaulter: Party
    instalment: int
    currency: CurrencyCode
    amount: int
    service: ServiceName = ""


class ObligationReopened(ObligationAmount):
    """So much of an obligation is unpaid again. It keeps its reference and its terms."""

    raised: date
    due: date
    clause: str
    cause: str = ""
    tranche: TrancheName = CONTRIBUTION
    against: str = ""
    scheduled: bool = False

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"{'owes' if self.kind.to_house else 'is owed'} again, as {self.kind}", self.due)


class ReleaseReopened(PartyAmount):
    """So much of an approved release is pending again."""

    release: str
    obligation: str
    due: date
    automatic: bool = False
    asset: str = ""
    quantity: int = 0
