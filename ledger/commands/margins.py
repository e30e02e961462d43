from typing import Annotated, Literal

from pydantic import Field

from ledger.commands.base import Command, InCurrency, Member, Service
from ledger.commands.membership import GROUP
from ledger.values import Lower, Name, NotNegative, Number


class RecordMargin(
    Command,
    group=GROUP,
    example="--member A --service commodity --amount 50000000",
    moves_money=False,
    market_data=True,
):
    """Record one day's initial margin of an account. A second figure for the same day replaces the first."""

    member: Member
    service: Service
    amount: NotNegative = Field(description="The initial margin")
    account: Annotated[Literal["house", "client", "segregated"], Lower] = Field("house", description="The account")
    volume: NotNegative | None = Field(None, description="Contracts registered that day")
    currency: InCurrency = None


class RecordExposure(
    Command,
    group=GROUP,
    example="--member A --service commodity --scenario cold --amount 9000000",
    moves_money=False,
    market_data=True,
):
    """Record a member's stress loss beyond its margin. It replaces the last figure for that scenario."""

    member: Member
    service: Service
    scenario: Name = Field(description="The scenario's name")
    amount: Number = Field(description="The loss beyond margin; a gain counts as 0")
    currency: InCurrency = None
