"""Bank accounts, payment files, suspense and other cash at the bank."""

from collections.abc import Iterable
from datetime import date
from enum import StrEnum
from typing import Literal

from ledger.events.base import Event, Movement
from ledger.events.obligations import ObligationKind
from ledger.events.stored import Stored
from ledger.keys import CurrencyCode, Party, ServiceName, TrancheName
from ledger.values import CONTRIBUTION, HOUSE

FileKind = Literal["payouts", "collections"]
CashPurpose = Literal["charge", "interest", "exchange", "non-default-loss", "transfer"]
InstructionFate = Literal["settled", "rejected", "cancelled", "returned"]


class BankAccountSet(Event):
    """Where a party pays and is paid in one currency, from now on. With a `mandate` the house may debit it."""

    party: Party
    currency: CurrencyCode
    iban: str
    bic: str
    mandate: str = ""
    signed: date | None = None
    creditor_id: str = ""


class AccountHolder(Stored):
    """A party and its account, as a payment file names them."""

    name: str
    iban: str
    bic: str
    address: str = ""
    mandate: str = ""
    signed: date | None = None
    creditor_id: str = ""


class PaymentOrder(Stored):
    """One instruction to the bank: to pay or collect `amount` of the obligation `reference` on `day`."""

    id: str
    reference: str
    kind: ObligationKind
    party: Party
    service: ServiceName
    currency: CurrencyCode
    amount: int
    day: date
    holder: AccountHolder
    tranche: TrancheName = CONTRIBUTION


class Hindrance(StrEnum):
    """Why an obligation is not instructed."""

    HOUSE_HAS_NO_ACCOUNT = "house-has-no-account"
    IS_THE_HOUSE = "party-is-the-house"
    NO_ACCOUNT = "party-has-no-account"
    NO_MANDATE = "party-has-no-mandate"
    NOT_CASH = "release-is-not-cash"
    NOT_PAYABLE = "release-is-not-payable"
    # The rest are doubts, which a person may overrule.
    IN_DEFAULT = "party-is-in-default"
    ACCOUNT_IS_NEW = "account-is-new"
    HOUSE_ACCOUNT_IS_NEW = "house-account-is-new"
    PAID_ONCE = "party-was-paid-too-much"
    HAS_PAID = "party-may-have-paid"


class HinderedSum(Stored):
    """What one party owes or is owed in one currency, and the reason for not instructing it."""

    party: Party
    currency: CurrencyCode
    amount: int
    why: Hindrance


class PaymentsInstructed(Event):
    """All that one payment file says, under the id `message`. `overruled` are the doubts that did not stop it."""

    message: str
    kind: FileKind
    house: dict[CurrencyCode, AccountHolder]
    orders: tuple[PaymentOrder, ...]
    left_out: tuple[HinderedSum, ...] = ()
    overruled: tuple[HinderedSum, ...] = ()

    def movements(self) -> Iterable[Movement]:
        for order in self.orders:
            what = f"is to be {'debited' if order.kind.to_house else 'paid'}, as {order.kind}"
            yield Movement(order.party, order.service, what, order.currency, order.amount, order.day)


class InstructionEnded(Event):
    """What became of an instruction. `code` and `reason` say why it was not carried out."""

    instruction: str
    party: Party
    currency: CurrencyCode
    amount: int
    fate: InstructionFate
    code: str = ""
    reason: str = ""

    def movements(self) -> Iterable[Movement]:
        yield Movement(self.party, "", f"has an instruction {self.fate}, for", self.currency, self.amount)


class SuspenseEntered(Event):
    """Cash that is nobody's in the fund yet. `party` is empty unless it is known who paid it."""

    item: str
    currency: CurrencyCode
    amount: int
    party: Party = ""
    payer: str = ""

    def movements(self) -> Iterable[Movement]:
        yield Movement(self.party or HOUSE, "", "has put in suspense", self.currency, self.amount)


class SuspenseCleared(Event):
    """Cash leaves suspense: for the entry's other events, for the bank, or to be owed to `party`."""

    item: str
    currency: CurrencyCode
    amount: int
    way: Literal["applied", "refunded", "owed", "returned"]
    party: Party = ""

    def movements(self) -> Iterable[Movement]:
        yield Movement(self.party or HOUSE, "", f"has out of suspense, {self.way}", self.currency, self.amount)


class CashMoved(Event):
    """An entry at the bank that is no party's payment. `amount` is positive for money that came in."""

    purpose: CashPurpose | Literal["close-out"]
    currency: CurrencyCode
    amount: int
    service: ServiceName = ""
    defaulter: Party = ""

    def movements(self) -> Iterable[Movement]:
        what = f"{'receives' if self.amount > 0 else 'pays'} at the bank, as {self.purpose}"
        yield Movement(HOUSE, self.service, what, self.currency, abs(self.amount), defaulter=self.defaulter)


class RecoveryConverted(Event):
    """One side of changing recovered cash into the currency of its shares. `amount` is negative for the side sold."""

    defaulter: Party
    service: ServiceName
    currency: CurrencyCode
    amount: int
