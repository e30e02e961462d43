from typing import Annotated

from pydantic import BeforeValidator, Field

from ledger.commands.base import Command, Defaulter, InCurrency, Reason, Service
from ledger.events.banking import CashPurpose, FileKind
from ledger.values import Currency, Day, Name, Number, Positive, Text, Word

GROUP = "Payments and the bank"


def _compact(value: object) -> object:
    return "".join(value.split()).upper() if isinstance(value, str) else value


# People copy these in groups of four, and in either case. The book holds one spelling.
BankCode = Annotated[Name, BeforeValidator(_compact)]


class SetBankAccount(
    Command, group=GROUP, example="--member A --currency EUR --iban DE89370400440532013000 --bic COBADEFFXXX"
):
    """Record where a party pays and is paid in one currency. It replaces the last account and its mandate."""

    member: Name = Field(description="The member, INSURER, or HOUSE for the fund's own account")
    currency: Currency = Field(description="The account's currency")
    iban: BankCode = Field(description="The account's IBAN")
    bic: BankCode = Field(description="The bank's BIC, of 8 or 11 characters")
    mandate: Name | None = Field(None, description="The mandate under which the house may debit the account")
    signed: Day | None = Field(None, description="When the mandate was signed. Default: the day it is first recorded")
    creditor_id: BankCode | None = Field(None, description="For HOUSE: its identifier in the direct debit scheme")


class InstructPayments(Command, group=GROUP, example="--kind payouts"):
    """Record an order to the bank for all that is owed and not yet instructed.

    `dfl payment-file` writes its file.
    """

    kind: FileKind = Field(description="What the house owes, or what it may debit")
    member: Name | None = Field(None, description="Only this party's obligations")
    currency: Currency | None = Field(None, description="Only those in this currency")
    until: Day | None = Field(None, description="Only those that are due by this day")
    include: Text | None = Field(
        None,
        description="A party to instruct although there is a doubt about it; may be repeated",
        json_schema_extra={"separator": ";"},
    )

    def included(self) -> list[str]:
        return [name.strip() for name in (self.include or "").split(";") if name.strip()]


class InstructionStep(Command):
    """The base of commands that say what became of an instruction."""

    target: Name = Field(description="The instruction's id, or the reference of the obligation that it is for")


class SettleInstruction(InstructionStep, group=GROUP, example="--target DFL3E1A0C5B7D9F2E4A6C8B-1"):
    """Record that the bank has carried out an instruction. What is not owed goes to suspense, or is owed back."""


class RejectInstruction(InstructionStep, group=GROUP, example="--target DFL3E1A0C5B7D9F2E4A6C8B-1 --code AC04"):
    """Record that the bank has refused an instruction. What it was for can then be instructed anew."""

    code: BankCode | None = Field(None, description="The bank's reason code")
    reason: Reason = None


class CancelInstruction(Command, group=GROUP, example="--target DFL3E1A0C5B7D9F2E4A6C8B --reason 'never sent'"):
    """Record that the bank will not carry out an instruction or a file, because it was never sent or was recalled."""

    target: Name = Field(description="The id of the instruction or of its whole file, or the obligation's reference")
    reason: Text = Field(description="How you know that the bank will not carry it out")


class ReturnPayment(Command, group=GROUP, example="--target pay-1 --reason 'recalled by the bank'"):
    """Record that the bank has taken a payment back. It counts until now, and what it paid is owed again."""

    target: Name = Field(description="The payment's reference in the log, or its entry's number as #N")
    reason: Text = Field(description="The bank's reason")


class HoldInSuspense(Command, group=GROUP, example="--amount 5000 --currency EUR --payer 'Nord AB' --ref s1"):
    """Record money that has come in and fits nothing. Its reference names it until it is applied or refunded."""

    amount: Positive = Field(description="What arrived")
    currency: Currency = Field(description="The currency of the amount")
    member: Name | None = Field(None, description="The member that paid it, if that is known")
    payer: Text | None = Field(None, description="The payer and its message, as the bank gives them")


class SuspenseStep(Command):
    """The base of commands that take money out of suspense."""

    target: Name = Field(description="The reference of the item in suspense")
    amount: Positive | None = Field(None, description="Default: all of the item, or all that the obligation takes")


class ApplySuspense(SuspenseStep, group=GROUP, example="--target s1 --member A --service commodity"):
    """Use money in suspense to pay an obligation, to add to a contribution, or as a recovery from a defaulter."""

    obligation: BankCode | None = Field(None, description="The reference of the obligation that it pays")
    member: Name | None = Field(None, description="Without an obligation: the member that it contributes for")
    service: Word | None = Field(None, description="The service of that contribution, or of a recovery")
    defaulter: Name | None = Field(None, description="Without either: the defaulter from which it is recovered")
    kind: Word | None = Field(None, description="With member: the kind of debt that it pays, such as one written off")


class RefundSuspense(SuspenseStep, group=GROUP, example="--target s1 --reason 'meant for another payee'"):
    """Record that money in suspense has been sent back, or that it is owed back to a member."""

    member: Name | None = Field(None, description="Owe it to this member as a refund, which a payment file then pays")
    reason: Reason = None


class PayCloseOut(Command, group=GROUP, example="--member D --service commodity --amount 60000000"):
    """Record cash that has left the fund's bank account to pay for a close-out. It changes nobody's share."""

    member: Defaulter
    service: Service
    amount: Number = Field(description="Negative for cash that comes back after the loss has fallen")
    currency: InCurrency = None


class RecordBankEntry(Command, group=GROUP, example="--kind charge --amount -12 --currency EUR"):
    """Record an entry on the fund's bank account that is no party's payment. It changes nobody's balance."""

    kind: CashPurpose = Field(description="What it is")
    amount: Number = Field(description="Positive for money that came in, and negative for money that left")
    currency: Currency = Field(description="The currency of the amount")
    service: Word | None = Field(None, description="The service whose cash it is. Default: what all share")
    reason: Reason = None
