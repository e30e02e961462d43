"""Losses that no member's default has caused."""

from typing import Annotated

from pydantic import Field

from ledger.commands.base import Command, Member
from ledger.rulebook import provisions
from ledger.values import Currency, Day, Name, NotNegative, Positive, Word

GROUP = "Non-default losses"
Target = Annotated[Name, Field(description="The reference of the loss")]
Bank = Annotated[Name, Field(description="The payment bank that failed")]
Costs = Annotated[NotNegative | None, Field(description="Costs of the recovery, deducted first")]
Due = Annotated[Day | None, Field(description="When members' shares are due")]
Of = Annotated[Currency, Field(description="The currency of the amount")]


class RecordNonDefaultLoss(
    Command,
    group=GROUP,
    example="--kind investment --amount 290000000 --currency USD",
    needs=provisions.NON_DEFAULT_LOSSES,
):
    """Record an investment, custodial or other loss. Its reference names it."""

    kind: Word = Field(description="investment, custodial or other")
    amount: Positive = Field(description="The loss")
    currency: Of
    due: Due = None


class ReviseNonDefaultLoss(
    Command, group=GROUP, example="--target bond-loss --amount 250000000", needs=provisions.NON_DEFAULT_LOSSES
):
    """Give a non-default loss a new total. An excess is refunded; loss assets added since are not used."""

    target: Target
    amount: NotNegative = Field(description="The new total, in the currency of the loss")
    due: Due = None


class RecoverNonDefaultLoss(
    Command, group=GROUP, example="--target bond-loss --amount 40000000", needs=provisions.NON_DEFAULT_LOSSES
):
    """Record money recovered on a non-default loss, and share it out."""

    target: Target
    amount: Positive = Field(description="In the currency of the loss")
    costs: Costs = None


class NotifyLossAssets(
    Command, group=GROUP, example="--tranche investment-loss --amount 90000000", needs=provisions.NON_DEFAULT_LOSSES
):
    """Notify the amount to which a tranche of loss assets is limited for later losses."""

    tranche: Word = Field(description="The tranche")
    amount: NotNegative = Field(description="In the tranche's currency")


class RecordMissedPayment(
    Command, group=GROUP, example="--bank X --member A --amount 3000000 --currency USD", needs=provisions.FAILED_BANKS
):
    """Record a payment that a failed bank did not pass on, and that the member has made again."""

    bank: Bank
    member: Member
    amount: Positive = Field(description="The payment")
    currency: Of


class RecoverFromBank(
    Command, group=GROUP, example="--bank X --amount 1000000 --currency USD", needs=provisions.FAILED_BANKS
):
    """Record money recovered from a failed payment bank, and share it out by the payments missed."""

    bank: Bank
    amount: Positive = Field(description="The recovery")
    currency: Of
    costs: Costs = None
