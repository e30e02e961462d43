from typing import Literal

from pydantic import Field

from ledger.commands.base import Amount, Command, Defaulter, InCurrency, Member, Reason, Service
from ledger.values import Currency, NotNegative, Positive, Text, Word

GROUP = "How defaults and debts end"


class WriteOff(
    Command, group=GROUP, example="--member B --service commodity --kind guarantee --amount 5000000 --reason settled"
):
    """Give up part of a debt that will not be paid. A loss that it was to cover passes on, to no other guarantor."""

    member: Member
    service: Word | None = Field(None, description="The service, if the obligation has one")
    kind: Word = Field(description="The kind of obligation, such as guarantee or interest")
    amount: Amount
    reason: Text = Field(description="Why it is given up")
    currency: InCurrency = None


class SetOff(Command, group=GROUP, example="--member A"):
    """Set what a party is owed against what it owes in the same currency, and then against its own default."""

    member: Member
    amount: Positive | None = Field(None, description="Default: as much as can be")
    currency: InCurrency = None
    service: Word | None = Field(None, description="Pay only its debts in this service")
    kind: Word | None = Field(None, description="Pay only its debts of this kind")
    reason: Reason = None


class CoverLoss(Command, group=GROUP, example="--member D --service commodity --reason 'board minute 12'"):
    """Record that the house pays an uncovered loss from its own money."""

    member: Defaulter
    service: Service
    amount: Positive | None = Field(None, description="In the service's currency. Default: all that is uncovered")
    reason: Reason = None


class RecordCosts(Command, group=GROUP, example="--member D --amount 250000 --currency EUR"):
    """Record costs of pursuing a defaulter that no recovery came with. Later recoveries meet them first."""

    member: Defaulter
    amount: Positive = Field(description="Added to the earlier costs")
    currency: Currency = Field(description="The currency of the amount")
    reason: Reason = None


class RecordClaim(Command, group=GROUP, example="--member D --stage filed --amount 114000000 --currency EUR"):
    """Record the house's claim on a defaulter's estate, as filed or as admitted. It replaces the last such figure."""

    member: Defaulter
    stage: Literal["filed", "admitted"] = Field(description="Whether the house has filed it, or the estate admitted it")
    amount: NotNegative = Field(description="The whole claim")
    currency: Currency = Field(description="The currency in which the estate is wound up")
    reason: Reason = None


class CloseEstate(Command, group=GROUP, example="--member D --reason 'final dividend paid'"):
    """Record that no more is expected from a defaulter, and write off the rest."""

    member: Defaulter
    reason: Text = Field(description="Why no more is expected")


class EndDefault(Command, group=GROUP, example="--member D --reason cured"):
    """End a default that has been cured or withdrawn, and readmit the member."""

    member: Defaulter
    reason: Text = Field(description="Why it ends")
